export type DamageKind =
  | 'cut_file'
  | 'bad_compression'
  | 'skipped_bytes'
  | 'bad_timestamp'
  | 'cut_record'
  | 'malformed_record'
  | 'malformed_message'
  | 'stray_bytes'
  | 'bad_line';

/** Something that could not be read. */
export interface Damage {
  kind: DamageKind;
  /** In the decompressed bytes. */
  offset: number;
  /** Bytes that were passed over. */
  bytes: number;
  detail: string;
}

/** Past this many places in one input, damage is only counted. */
export const MAX_DAMAGE_LISTED = 10_000;

/** What reading could not use. Its fields are plain data, so a copy from another thread can be added to it. */
export class Findings {
  damage: Damage[] = [];
  damageCount = 0;
  /** What was understood and is not analysed, by kind. */
  readonly skipped = new Map<string, number>();

  report(damage: Damage): void {
    if (this.damageCount++ < MAX_DAMAGE_LISTED) this.damage.push(damage);
  }

  skip(kind: string, count = 1): void {
    this.skipped.set(kind, (this.skipped.get(kind) ?? 0) + count);
  }

  /** The damage of both is listed by offset. */
  add(other: Pick<Findings, 'damage' | 'damageCount' | 'skipped'>): this {
    this.damage = [...this.damage, ...other.damage].sort((a, b) => a.offset - b.offset).slice(0, MAX_DAMAGE_LISTED);
    this.damageCount += other.damageCount;
    for (const [kind, count] of other.skipped) this.skip(kind, count);
    return this;
  }
}
