/** Equal questions get one answer, for as long as the database stays as it was. */
import { statSync } from 'node:fs';
import { companionPath, LOGS, realFile } from '../../store/companions.js';
import type { Answer } from './visit.js';
import type { Asked, Workers } from './workers.js';

/** A commit shows a little after its bytes are written. So files that changed this recently may hold more than a reader saw. */
const SETTLING_MS = 2000;
/** Bounds how long a change could go unseen that no file's time shows, as on a network disk. */
const KEPT_MS = 60_000;
const MOST_KEPT_CHARACTERS = 32e6;
/** All other pages may show alerts, which a monitor writes between its checkpoints. */
const WITHOUT_ALERTS = /^\/(incidents|report|search)\b/;

interface Shared extends Asked {
  clients: number;
}

/** Differs whenever the content may. Undefined while that cannot be told. */
function stateOf(files: string[]): string | undefined {
  // Readers make empty logs too.
  const found = files
    .flatMap((file) => ['', ...LOGS].map((end) => statSync(file + end, { throwIfNoEntry: false })))
    .map((stats) => (stats?.size ? stats : undefined));
  if (found.some((stats) => stats && Math.abs(Date.now() - stats.mtimeMs) < SETTLING_MS)) return undefined;
  return found.map((stats) => stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`).join();
}

export class SharedAnswers {
  private readonly underWay = new Map<string, Shared>();
  /** The oldest first. */
  private readonly kept = new Map<string, { answer: Answer; until: number }>();
  private keptCharacters = 0;

  constructor(
    private readonly database: string,
    private readonly workers: Pick<Workers, 'ask'>,
  ) {}

  /** The work ends when all who asked for it have withdrawn. */
  ask(url: string): Omit<Asked, 'hasBegun'> {
    const state = this.stateFor(url);
    const key = `${state} ${url}`;
    this.forgetOld();
    const kept = this.kept.get(key);
    if (kept) return { answer: Promise.resolve(kept.answer), withdraw: () => {} };
    const isSettled = state !== undefined;
    const earlier = this.underWay.get(key);
    const shared = earlier && (isSettled || !earlier.hasBegun()) ? earlier : this.begin(key, url, isSettled);
    shared.clients++;
    const withdraw = (): void => {
      if (--shared.clients > 0) return;
      this.finish(key, shared);
      shared.withdraw();
    };
    return { answer: shared.answer, withdraw };
  }

  private stateFor(url: string): string | undefined {
    try {
      const journal = WITHOUT_ALERTS.test(url) ? [] : [companionPath(this.database, 'monitor')];
      return stateOf([realFile(this.database), ...journal]);
    } catch {
      // Whatever is wrong with the files, the answer says it.
      return undefined;
    }
  }

  private begin(key: string, url: string, mayKeep: boolean): Shared {
    const shared = { ...this.workers.ask(url), clients: 0 };
    this.underWay.set(key, shared);
    shared.answer.then((answer) => {
      if (!this.finish(key, shared) || !mayKeep || answer.status !== 200) return;
      this.kept.set(key, { answer, until: performance.now() + KEPT_MS });
      this.keptCharacters += key.length + answer.body.length;
      this.forgetOld();
    });
    return shared;
  }

  private finish(key: string, shared: Shared): boolean {
    return this.underWay.get(key) === shared && this.underWay.delete(key);
  }

  private forgetOld(): void {
    for (const [key, { answer, until }] of this.kept) {
      if (until > performance.now() && this.keptCharacters <= MOST_KEPT_CHARACTERS) return;
      this.kept.delete(key);
      this.keptCharacters -= key.length + answer.body.length;
    }
  }
}
