import { isDatedName } from './layout.js';

export interface ListedFile {
  url: URL;
  name: string;
  /** In bytes, as the listing rounds it. */
  size?: number;
}

const HREF = /^[^>]{0,200}?\bhref\s{0,9}=\s{0,9}["']?([^"'\s>]{1,500})/i;
/** The last cell of a row in Apache's and nginx's listings. A time of day is not taken for one. */
const SIZE = /\s(\d{1,12}(?:\.\d{1,3})?) ?([KMG]?)i?B?$/i;

/**
 * The archive files that a folder's HTML listing links to. A link gives only a name of the wanted form, which is
 * joined to the folder's own address, so no link can lead elsewhere.
 */
export function parseListing(html: string, folder: URL, isWanted = isDatedName): ListedFile[] {
  const files = new Map<string, ListedFile>();
  // After a redirect the listing may spell the folder's parents differently.
  const folderName = folder.pathname.split('/').at(-2);
  for (const row of html.split(/<a\s/i).slice(1)) {
    const href = HREF.exec(row)?.[1];
    if (href === undefined || !URL.canParse(href, folder.href)) continue;
    const link = new URL(href, folder);
    const [parent, name] = link.pathname.split('/').slice(-2);
    if (link.hostname !== folder.hostname || parent !== folderName || !isWanted(name ?? '')) continue;
    files.set(name, { url: new URL(name, folder), name, size: sizeIn(row) });
  }
  return [...files.values()];
}

function sizeIn(row: string): number | undefined {
  const [, afterLink = ''] = row.slice(0, 1000).split(/<\/a>/i);
  const [cells] = afterLink.split(/<\/tr>|<\/pre>|<\/li>/i);
  const [, amount, unit] = SIZE.exec(cells.replace(/<[^<>]*>|&nbsp;/g, ' ').trimEnd()) ?? [];
  if (amount === undefined) return undefined;
  return Math.round(Number(amount) * 1024 ** (unit ? 'KMG'.indexOf(unit.toUpperCase()) + 1 : 0));
}
