import type { Input } from '../../sources/input.js';
import { absenceOf } from '../../sources/sources.js';
import type { InputAccount } from './reading.js';

/** So many files are named in a notice, and the rest are counted. */
const FILES_NAMED = 3;

export interface Progress {
  /** Of the inputs as they are stored. The total is undefined if one is a pipe. */
  bytes: number;
  totalBytes: number | undefined;
  updates: number;
}

export interface RunHooks {
  onWarning?: (message: string) => void;
  onProgress?: (progress: Progress) => void;
}

/** What reading has come to, and what the user should hear of it. */
export class RunLog {
  inputs = 0;
  /** Inputs that were not read, because the database or another input holds them. */
  skipped = 0;
  /** Places that could not be read, and files that are not there or that are no trace. */
  damage = 0;
  missing = 0;
  /** Of the inputs as they are stored; undefined if one is a pipe. */
  totalBytes: number | undefined;
  private skipsTold = 0;
  private damagedInputs = 0;
  private firstDamage = '';
  private readonly said = new Set<string>();
  private readonly open = new Set<Input>();
  private readonly withDumps = new Set<string>();
  private readonly withUpdates = new Set<string>();
  private doneBytes = 0;

  constructor(private readonly hooks: RunHooks) {}

  expect(inputs: Input[]): void {
    const sizes = inputs.map(({ source }) => source.size);
    this.totalBytes = sizes.includes(undefined) ? undefined : sizes.reduce((sum: number, size) => sum + (size ?? 0), 0);
  }

  /** Says a thing once. */
  warn(message: string): void {
    if (!this.said.has(message)) this.hooks.onWarning?.(message);
    this.said.add(message);
  }

  begin(input: Input): void {
    this.open.add(input);
  }

  progress(updates: number): void {
    let bytes = this.doneBytes;
    for (const input of this.open) bytes += input.stream?.position ?? 0;
    this.hooks.onProgress?.({ bytes, totalBytes: this.totalBytes, updates });
  }

  pass(input: Input): void {
    this.doneBytes += input.source.size ?? input.stream?.position ?? 0;
    this.open.delete(input);
  }

  /** `what` is the input's name, and the reason. */
  skip(what: string): void {
    this.skipped++;
    if (++this.skipsTold <= FILES_NAMED) this.warn(`skipped ${what}`);
  }

  /** One notice for all the files in folders that are no traces. */
  passOver(names: string[]): void {
    if (names.length === 0) return;
    const what = names.length === 1 ? '1 file that is not a trace' : `${names.length} files that are not traces`;
    const more = names.length > FILES_NAMED ? ` and ${names.length - FILES_NAMED} more` : '';
    this.warn(`passed over ${what}: ${names.slice(0, FILES_NAMED).join(', ')}${more}`);
  }

  /** Something that should have been read is not there. */
  lack(message: string): void {
    this.missing++;
    this.warn(message);
  }

  miss({ source }: Input): void {
    this.lack(`${absenceOf(source)}, which leaves a gap`);
  }

  async end(input: Input, account: InputAccount): Promise<void> {
    const { name } = input.source;
    this.pass(input);
    this.inputs++;
    const spans = [...account.spans.values()];
    if (spans.length === 0 && account.damageCount === 0) this.warn(`${name} holds no records`);
    if (account.dumps > 0 && spans.every(({ ribEntries }) => ribEntries === 0)) {
      this.warn(`${name} is a RIB dump with no routes that we read; it is not taken as an empty table`);
    }
    for (const [collector, { ribEntries }] of account.namesCollectors ? [] : account.spans)
      (ribEntries > 0 ? this.withDumps : this.withUpdates).add(collector);
    for (const caveat of account.caveats) this.warn(caveat);
    if (account.damageCount === 0) return;
    const [{ offset, detail }] = account.damage;
    this.firstDamage ||= `${name} at byte ${offset}: ${detail}`;
    this.damage += account.damageCount;
    this.damagedInputs++;
    if (account.damage.some(({ kind }) => kind === 'cut_file' || kind === 'bad_compression'))
      await input.source.distrust?.();
  }

  /** What only the whole run shows, and one warning for all the damage, which `advice` ends. */
  sumUp(advice: string): void {
    if (this.skipsTold > FILES_NAMED)
      this.warn(`skipped ${this.skipsTold} of the inputs in all, which would have been counted twice`);
    const lone = [...this.withDumps].find((collector) => !this.withUpdates.has(collector));
    const bare = [...this.withUpdates].find((collector) => !this.withDumps.has(collector));
    if (lone && bare) {
      this.warn(
        `a RIB dump was taken to be of ${lone}, and so is not used for the updates of ${bare}; if they are one collector, name it with --collector`,
      );
    }
    if (this.damage === 0) return;
    const places = this.damage === 1 ? '1 place' : `${this.damage} places`;
    const inputs = this.damagedInputs === 1 ? '1 input' : `${this.damagedInputs} inputs`;
    this.warn(`${places} in ${inputs} could not be read, first in ${this.firstDamage}${advice}`);
  }
}
