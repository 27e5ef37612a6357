/** The monitor's live source of RPKI, and its metrics. */
import { LiveRpki } from '../../sources/rpki/live.js';
import { rtrSource } from '../../sources/rpki/news.js';
import { SYSTEM_CLOCK } from './clock.js';
import type { Metric } from './metrics.js';
import type { MonitorSettings } from './settings.js';

/** Undefined if the settings name no source. It has not been started. */
export function liveRpkiOf(settings: MonitorSettings): LiveRpki | undefined {
  const { rtr, vrpFile, vrpEvery: every, cacheDir, stallTimeout, clock = SYSTEM_CLOCK } = settings;
  const file = vrpFile === undefined ? undefined : { name: vrpFile, every, cacheDir, stallTimeout };
  const source = rtr === undefined ? file : rtrSource(rtr, stallTimeout);
  const notice = (message: string): void => settings.onNotice?.(message);
  // It says each thing once, and that a set has expired must not be lost among other warnings.
  const warn = (message: string): void => settings.onWarning?.(message);
  return source && new LiveRpki(source, { clock, notice, warn });
}

export function rpkiMetrics(rpki: LiveRpki): Metric[] {
  const metric = (name: string, help: string, read: () => number): Metric => ({
    name: `bgptrace_rpki_${name}`,
    help,
    read,
  });
  return [
    metric('up', '1 if the source of RPKI works.', () => Number(rpki.isUp)),
    metric('vrps', 'VRPs in use; 0 if there is no set.', () => rpki.set?.vrpCount ?? 0),
    metric('aspas', 'ASPAs in use.', () => rpki.set?.aspaCount ?? 0),
    metric('expires_in_seconds', 'How much longer the set is used if its source fails.', () => rpki.secondsLeft),
    metric('sets_total', 'Sets that were taken into use.', () => rpki.revision),
    metric('failures_total', 'Times that the source could not be read, or gave a bad set.', () => rpki.failures),
  ];
}
