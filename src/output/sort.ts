import { parsePrefix } from '../formats/bgp/address.js';
import { type Cell, type Column, type Columns, isNumeric, type Row } from './columns.js';

export interface SortKey {
  name: string;
  /** By default, quantities run from the largest, and names, addresses and times from the first. */
  direction?: 'asc' | 'desc';
}

const isQuantity = (declared: Column): boolean =>
  declared.type === 'flag' || (isNumeric(declared) && declared.type !== 'asn' && declared.type !== 'id');

/** Text whose order is that of the addresses, with IPv4 first. */
function addressKey(text: string): string {
  try {
    const { address, length } = parsePrefix(text);
    return String.fromCharCode(address.length, ...address, length);
  } catch {
    return text;
  }
}

function sortValue(cell: Cell | undefined, { type }: Column): Cell {
  if (typeof cell !== 'string') return cell ?? null;
  if (type === 'prefix' || type === 'address') return addressKey(cell);
  // Without its Z, a whole second comes before the fractions of it.
  if (type === 'time') return cell.slice(0, -1);
  return type === 'asns' || type === 'path' ? cell.replace(/\d+/g, (asn) => asn.padStart(10, '0')) : cell;
}

/** Empty cells come last, and rows that tie keep their order. */
export function sortedRows(rows: Row[], columns: Columns, keys: SortKey[]): Row[] {
  const orders = keys.map(({ name, direction = isQuantity(columns[name]) ? 'desc' : 'asc' }) => ({
    values: rows.map((row) => sortValue(row[name], columns[name])),
    sign: direction === 'asc' ? 1 : -1,
  }));
  const compare = (first: number, second: number): number => {
    for (const { values, sign } of orders) {
      const a = values[first];
      const b = values[second];
      if (a !== b) return a === null ? 1 : b === null ? -1 : a < b ? -sign : sign;
    }
    return 0;
  };
  return [...rows.keys()].sort(compare).map((index) => rows[index]);
}
