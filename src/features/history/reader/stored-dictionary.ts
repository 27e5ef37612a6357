import { formatPath, originOf, pathSegments } from '../../../formats/bgp/as-path.js';
import { ENTRIES_IN_PAGE } from '../format/layout.js';
import type { PageReader } from '../format/pages.js';

/** A page has a power of two of entries, and a shift is much quicker than a division. */
const PAGE_BITS = Math.log2(ENTRIES_IN_PAGE) | 0;
const PAGE_MASK = ENTRIES_IN_PAGE - 1;

interface Page {
  words: Int32Array;
  /** Where each entry's words begin; its length comes just before. */
  starts: Int32Array;
  texts: (string | undefined)[];
}

/** Bounds the memory of all the dictionaries of one question. When it is spent, pages are dropped and read again. */
export class PageBudget {
  private static readonly WORDS = 1 << 25;
  private words = 0;
  private readonly holders = new Set<(Page | undefined)[]>();

  spend(holder: (Page | undefined)[], words: number): void {
    if (this.words > PageBudget.WORDS) for (const pages of this.holders) this.release(pages);
    this.holders.add(holder);
    this.words += words;
  }

  release(pages: (Page | undefined)[]): void {
    for (const page of pages) this.words -= page?.words.length ?? 0;
    pages.fill(undefined);
    this.holders.delete(pages);
  }
}

/** One of a segment's dictionaries, whose pages are read as they are needed. Entries are numbered from 1. */
export class StoredDictionary {
  private readonly pages: (Page | undefined)[];

  constructor(
    private readonly file: PageReader,
    private readonly places: number[],
    private readonly budget: PageBudget,
  ) {
    this.pages = places.map(() => undefined);
  }

  /** The array that holds an entry, from `start` to `end`. */
  words(entry: number): Int32Array {
    return this.page(entry).words;
  }

  start(entry: number): number {
    return this.page(entry).starts[(entry - 1) & PAGE_MASK];
  }

  end(entry: number): number {
    const { words, starts } = this.page(entry);
    const start = starts[(entry - 1) & PAGE_MASK];
    return start + words[start - 1];
  }

  /** Of an AS path; 0 if it names none. */
  originAsn(entry: number, peerAsn: number): number {
    return originOf(this.words(entry), this.start(entry), this.end(entry), peerAsn) >>> 0;
  }

  isEmpty(entry: number): boolean {
    return this.start(entry) === this.end(entry);
  }

  pathText(entry: number): string {
    const { texts, words } = this.page(entry);
    const index = (entry - 1) & PAGE_MASK;
    texts[index] ??= formatPath(pathSegments(words, this.start(entry), this.end(entry)));
    return texts[index];
  }

  release(): void {
    this.budget.release(this.pages);
  }

  private page(entry: number): Page {
    const number = (entry - 1) >> PAGE_BITS;
    return this.pages[number] ?? this.load(number);
  }

  private load(number: number): Page {
    const words = this.file.words(this.places[number]);
    const starts = new Int32Array(ENTRIES_IN_PAGE);
    for (let at = 0, i = 0; at < words.length; at += 1 + words[at]) starts[i++] = at + 1;
    const page = { words, starts, texts: new Array(ENTRIES_IN_PAGE) };
    this.budget.spend(this.pages, words.length);
    this.pages[number] = page;
    return page;
  }
}
