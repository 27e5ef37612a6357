import type { InputLog } from '../../formats/input-log.js';
import type { Input } from '../../sources/input.js';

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
  /** Places that could not be read, and files that a server did not have. */
  damage = 0;
  missing = 0;
  private damagedInputs = 0;
  private firstDamage = '';
  private readonly said = new Set<string>();
  private readonly open = new Set<Input>();
  private readonly withDumps = new Set<string>();
  private readonly withUpdates = new Set<string>();
  private doneBytes = 0;
  private totalBytes: number | undefined;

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

  miss({ source }: Input): void {
    this.missing++;
    this.warn(`${source.name} is not on the server, which leaves a gap`);
  }

  end(input: Input, log: InputLog): void {
    this.pass(input);
    this.inputs++;
    const spans = [...log.spans.values()];
    if (spans.length === 0 && log.damageCount === 0) this.warn(`${log.name} holds no records`);
    if (log.dumps > 0 && spans.every(({ ribEntries }) => ribEntries === 0)) {
      this.warn(`${log.name} is a RIB dump with no routes that we read; it is not taken as an empty table`);
    }
    for (const [collector, { ribEntries }] of log.spans)
      (ribEntries > 0 ? this.withDumps : this.withUpdates).add(collector);
    for (const caveat of log.caveats) this.warn(caveat);
    if (log.damageCount === 0) return;
    const [{ offset, detail }] = log.damage;
    this.firstDamage ||= `${log.name} at byte ${offset}: ${detail}`;
    this.damage += log.damageCount;
    this.damagedInputs++;
  }

  /** What only the whole run shows, and one warning for all the damage, which `advice` ends. */
  sumUp(advice: string): void {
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
