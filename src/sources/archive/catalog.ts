import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { BgptraceError } from '../../base/errors.js';
import { DAY, formatTime } from '../../base/time.js';
import type { Connection } from './download.js';
import { type FileKind, monthFolders, readFileName } from './layout.js';
import { type ListedFile, parseListing } from './listing.js';
import { TransferError } from './transport.js';

export interface CatalogFile extends ListedFile {
  /** The minute in which the collector began the file. */
  time: number;
}

type NameTest = (name: string) => boolean;

interface Listing {
  fetched: number;
  files: ListedFile[];
}

/** A month of five-minute files lists in about 2 MiB. */
const LONGEST_LISTING = 32 << 20;

/** Which files the archives hold, from their monthly listings. */
export class Catalog {
  private readonly listings = new Map<string, Listing>();
  private readonly asked = new Set<string>();
  private readonly hostsDown = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly mirror?: URL,
  ) {}

  /** A collector's files in every month that touches a span, oldest first. */
  async list(collector: string, kind: FileKind, from: number, to: number): Promise<CatalogFile[]> {
    const files = new Map<number, CatalogFile>();
    const month = new Date(from * 1000);
    month.setUTCDate(1);
    month.setUTCHours(0, 0, 0, 0);
    while (month.getTime() <= Math.min(to * 1000, Date.now())) {
      const name = month.toISOString().slice(0, 7).replace('-', '.');
      month.setUTCMonth(month.getUTCMonth() + 1);
      const folders = monthFolders(collector, kind, name, this.mirror);
      for (const file of await this.month(folders, Math.min(to, month.getTime() / 1000))) {
        const said = readFileName(collector, file.name);
        // Keyed by time, so that a file listed in two months or under two suffixes is counted once.
        if (said?.kind === kind) files.set(said.time, { ...file, time: said.time });
      }
    }
    return [...files.values()].sort((a, b) => a.time - b.time);
  }

  /** The files of any one folder whose names have this form, as they are now. */
  async listFolder(folder: URL, form: RegExp): Promise<ListedFile[]> {
    const isWanted = (name: string): boolean => form.test(name);
    return (await this.refresh(folder, await this.kept(folder, isWanted), isWanted)).files;
  }

  private async month(folders: URL[], until: number): Promise<ListedFile[]> {
    const kept = await Promise.all(folders.map((folder) => this.kept(folder)));
    // Files reach the archive within hours, so a listing fetched a day later is complete up to `until`.
    const settled = kept.find((listing) => listing && listing.files.length > 0 && listing.fetched > until + DAY);
    if (settled) return settled.files;
    for (const [i, folder] of folders.entries()) {
      const { files } = await this.refresh(folder, kept[i]);
      if (files.length > 0) return files;
    }
    return [];
  }

  private async kept(folder: URL, isWanted?: NameTest): Promise<Listing | undefined> {
    const path = this.connection.cache.pathOf(folder);
    if (!this.listings.has(folder.href) && existsSync(path))
      this.remember(folder, await readFile(path, 'latin1'), isWanted);
    return this.listings.get(folder.href);
  }

  private async refresh(folder: URL, kept: Listing | undefined, isWanted?: NameTest): Promise<Listing> {
    const { http, cache, warn } = this.connection;
    if (kept && (this.asked.has(folder.href) || this.hostsDown.has(folder.host))) return kept;
    this.asked.add(folder.href);
    let html: string;
    try {
      html = await (kept ? this.fetch(folder) : http.persist(folder, () => this.fetch(folder)));
    } catch (error) {
      if (!kept || !(error instanceof TransferError)) throw error;
      this.hostsDown.add(folder.host);
      warn(`${folder.host}: ${error.message}; using cached listings, as of ${formatTime(kept.fetched)}`);
      return kept;
    }
    // The time is kept in the text, since copying a cache resets the times of its files.
    const page = `<!-- ${Math.floor(Date.now() / 1000)} -->\n${html}`;
    await cache.write(cache.pathOf(folder), page);
    return this.remember(folder, page, isWanted);
  }

  private remember(folder: URL, page: string, isWanted?: NameTest): Listing {
    const listing = {
      fetched: Number(/^<!-- (\d{1,10}) /.exec(page)?.[1] ?? 0),
      files: parseListing(page, folder, isWanted),
    };
    this.listings.set(folder.href, listing);
    return listing;
  }

  private async fetch(folder: URL): Promise<string> {
    const { http } = this.connection;
    // A proxy's copy of a listing would hide the newest files.
    const response = await http.get(folder, { 'cache-control': 'no-cache' });
    if (response === undefined) return '';
    let html = '';
    for await (const chunk of http.chunks(response)) {
      html += chunk.toString('latin1');
      if (html.length > LONGEST_LISTING) {
        throw new BgptraceError(`${folder} is over ${LONGEST_LISTING >> 20} MiB, too long for a folder listing`, {
          code: 'limit',
        });
      }
    }
    return html;
  }
}
