/** Tells the kind of a file of side data by its first lines. */
import { isVrpHeading } from '../../../sources/rpki/text.js';
import type { SideKind } from '../kinds.js';
import { fieldsOf } from '../lines.js';

const LINES_JUDGED = 20;
const COMMENT = /^"?[#%]/;
const ORGANISATIONS_HEADING = /^#\s*format:.*\borg_id\b/i;
const RPSL_ATTRIBUTE = /^[a-z*][\w-]*:(?!\/\/)/i;
const NAME_AND_COUNTRY = /^"?(?:[Aa][Ss])?\d[\d.]*"?[\s,;|].*[,;|\t]\s*"?[A-Z]{2}"?$/;
const PREFIX = /[\d:]\/\d/;

function isRelationship(line: string): boolean {
  const [first, second, kind] = fieldsOf(line);
  return /^(as)?\d+$/i.test(first) && /^(as)?\d+$/i.test(second) && (kind === '-1' || kind === '0');
}

/** `head` is the start of the text, with a byte for each character. */
export function recognise(head: string): SideKind | undefined {
  const lines = head.split(/[\r\n]+/).map((line) => line.trim());
  const data = lines.filter((line) => /[^\s|,;"]/.test(line) && !COMMENT.test(line)).slice(0, LINES_JUDGED);
  const [first = ''] = data;
  if (first.startsWith('{') && first.includes('"organizationId"')) return 'organisations';
  if (first.startsWith('{')) return /"(roas|aspas|metadata)"/.test(head) ? 'rpki' : undefined;
  if (lines.some((line) => ORGANISATIONS_HEADING.test(line))) return 'organisations';
  if (RPSL_ATTRIBUTE.test(first)) return 'irr';
  if (data.some(isVrpHeading)) return 'rpki';
  // A few bad lines are for the reader of that kind to name.
  const holdsForMost = (test: (line: string) => boolean): boolean =>
    2 * data.filter(test).length >= Math.max(data.length, 1);
  if (holdsForMost(isRelationship)) return 'relationships';
  return holdsForMost((line) => NAME_AND_COUNTRY.test(line) && !PREFIX.test(line)) ? 'names' : undefined;
}
