import type { InputAccount, Reading, ReadingSpec } from '../../engine/reading/reading.js';
import { Findings } from '../../formats/findings.js';
import type { OtherLanes } from './other-lanes.js';
import type { ReadingCall } from './script.js';

/** Files that are merged by time are drained a second at a time, and so many such calls go to the lanes as one. */
const DRAINS_AT_ONCE = 256;

interface Mirror {
  number: number;
  spec: ReadingSpec;
  others: OtherLanes;
  /** Seals the first lane. */
  seal(): void;
}

/** The first lane's reading, with each call repeated in the others. What it returns is the same in all. */
export function mirrored(own: Reading, { number: reading, spec, others, seal }: Mirror): Reading {
  let drainsLeft = 0;
  others.add({ to: 'open', reading, spec: { ...spec, head: Uint8Array.from(spec.head) } });
  const repeat = (call: ReadingCall): void => others.add({ to: 'call', reading, ...call });
  const account = async (closes: boolean): Promise<InputAccount> => {
    others.add({ to: 'account', reading, closes });
    const answers = others.send();
    const first = await (closes ? own.close() : own.account());
    const all = new Findings().add(first);
    for (const other of (await answers).flatMap((answer) => answer.account ?? [])) {
      all.add(other.ofPeers);
      for (const caveat of other.caveats) first.caveats.add(caveat);
    }
    return { ...first, damage: all.damage, damageCount: all.damageCount, skipped: all.skipped };
  };
  return {
    push(chunk) {
      others.addChunk(reading, chunk);
      own.push(chunk);
      drainsLeft = 0;
    },
    drain(until) {
      repeat({ call: 'drain', args: [until] });
      if (drainsLeft-- > 0) return own.drain(until);
      drainsLeft = DRAINS_AT_ONCE;
      others.add({ to: 'seal' });
      others.send();
      const upcoming = own.drain(until);
      seal();
      return upcoming;
    },
    fault(fault) {
      repeat({ call: 'fault', args: [fault] });
      own.fault(fault);
    },
    end() {
      repeat({ call: 'end', args: [] });
      own.end();
    },
    passOver(...args) {
      repeat({ call: 'passOver', args });
      own.passOver(...args);
    },
    get isInDump() {
      return own.isInDump;
    },
    get mark() {
      return own.mark;
    },
    get passed() {
      return own.passed;
    },
    account: () => account(false),
    close: () => account(true),
  };
}
