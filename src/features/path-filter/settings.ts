import { UsageError } from '../../base/errors.js';
import { DAY, HOUR } from '../../base/time.js';

/** The parameters of Wang 2004, Table 6.2. Times are in seconds. */
export interface Settings {
  /** T: how often the filter is rebuilt. */
  period: number;
  /** Tr: how long a new route must be live in a period before it goes to the verifier. */
  admitAfter: number;
  /** Umin: the share of a period that keeps a route in the filter. */
  minUsage: number;
  /** α: the weight of the last period in the moving average. */
  alpha: number;
  /** Pv: the chance that a route is verified again at a period's end. */
  reverify: number;
}

export type SettingLists = { [Name in keyof Settings]?: number | number[] };

const DEFAULT_SETTINGS: Settings = {
  period: 7 * DAY,
  admitAfter: HOUR,
  minUsage: 0.1,
  alpha: 0.25,
  reverify: 0.1,
};

const RULES: Record<keyof Settings, [valid: (value: number) => boolean, rule: string]> = {
  period: [(value) => Number.isInteger(value) && value > 0, 'the period must be whole seconds, and at least 1s'],
  admitAfter: [(value) => Number.isInteger(value) && value >= 0, 'the time to admit must be whole seconds, or 0'],
  minUsage: [(value) => value > 0 && value <= 1, 'the minimum usage must be above 0 and at most 1'],
  alpha: [(value) => value > 0 && value <= 1, 'alpha must be above 0 and at most 1'],
  reverify: [(value) => value >= 0 && value <= 1, 'the chance to reverify must be from 0 to 1'],
};

/** Every combination of the listed values, with the defaults for the rest. */
export function combinations(lists: SettingLists): Settings[] {
  let all = [DEFAULT_SETTINGS];
  for (const name of Object.keys(RULES) as (keyof Settings)[]) {
    const values = [...new Set([lists[name] ?? []].flat())];
    const [valid, rule] = RULES[name];
    for (const value of values) if (!valid(value)) throw new UsageError(`${rule}, not ${value}`);
    if (values.length > 0) all = all.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value })));
  }
  return all;
}
