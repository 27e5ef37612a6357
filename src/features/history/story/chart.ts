/** Visibility over time, in block characters. */
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { padded, widthOf } from '../../../output/text-width.js';
import { dayOf, lengthOf, stamp } from '../../../output/words.js';
import type { LongestMatch } from '../views/longest-match.js';
import type { Period } from '../views/subject.js';
import { type Bins, binsOf, roundBins, visibilityOver } from '../views/visibility.js';

const BLOCKS = [...' ▁▂▃▄▅▆▇█'];
const EIGHTHS = BLOCKS.length - 1;
const TICK_COLUMNS = 10;
const LEAST_COLUMNS = 10;
/** A column of this share of a minute, an hour or a day is made a whole one. */
const NEARLY = 0.75;

/** Fills the width better than round bins would: a whole number of seconds, minutes, hours or days. */
function columnBins(period: Period, columns: number): Bins {
  const least = (period.end - period.start) / (columns - 1);
  const unit = [DAY, HOUR, MINUTE, 5].find((size) => least > NEARLY * size) ?? 1;
  return binsOf(period, Math.ceil(least / unit) * unit);
}

function axis({ first, seconds, count }: Bins): string {
  const ticks = roundBins(
    { start: first, end: first + seconds * count },
    Math.max(2, Math.floor(count / TICK_COLUMNS) + 2),
  );
  let line = '';
  for (let i = 0; i < ticks.count; i++) {
    const time = ticks.first + i * ticks.seconds;
    const column = Math.floor((time - first) / seconds);
    const label = time % DAY === 0 ? dayOf(time) : stamp(time, ticks.seconds % 60 === 0 ? 16 : 19).slice(11);
    if (column > line.length - Number(line === '') && column + label.length <= count + TICK_COLUMNS / 2)
      line = `${line.padEnd(column)}└${label}`;
  }
  return line;
}

/** The origins share the lines. If there are too many, those that the story has `named` are drawn first. */
export function chartLines(
  steps: ReturnType<LongestMatch['finish']>,
  period: Period,
  { width, lines: barLines }: { width: number; lines: number },
  nameOf: (asn: number) => string,
  named: number[],
): string[] {
  const wholly = visibilityOver(steps, period, { first: period.start, seconds: period.end - period.start, count: 1 });
  if (wholly.length === 0) return [];
  const shown = wholly
    .toSorted(
      (a, b) => Number(named.includes(b.originAsn)) - Number(named.includes(a.originAsn)) || b.peers[0] - a.peers[0],
    )
    .slice(0, barLines);
  const top = Math.max(...shown.map(({ peers }) => peers[0]));
  const nameWidth = Math.max(...shown.map(({ originAsn }) => widthOf(nameOf(originAsn))));
  const columns = width - nameWidth - ` │ up to ${top}`.length;
  if (columns < LEAST_COLUMNS) return [];
  const bins = columnBins(period, columns);
  const height = Math.min(2, Math.floor(barLines / shown.length));
  const drawn = new Map([...steps].filter(([asn]) => shown.some(({ originAsn }) => originAsn === asn)));
  const lines = visibilityOver(drawn, period, bins).flatMap(({ originAsn, peers, meanPeers }) =>
    Array.from({ length: height }, (_, line) => {
      const below = (height - 1 - line) * EIGHTHS;
      const eighths = meanPeers.map((mean) =>
        mean === 0 ? 0 : Math.max(1, Math.round((mean / top) * height * EIGHTHS)),
      );
      const bars = eighths.map((level) => BLOCKS[Math.min(EIGHTHS, Math.max(0, level - below))]).join('');
      return below > 0
        ? `${padded('', nameWidth)} │${bars}`.trimEnd()
        : `${padded(nameOf(originAsn), nameWidth)} │${bars} up to ${Math.max(...peers)}`;
    }),
  );
  const which = wholly.length > shown.length ? `${shown.length} of ${counted(wholly.length, 'origin')}` : 'each origin';
  return [
    `Peers that would send traffic to ${which} (a column is ${lengthOf(bins.seconds)})`,
    ...lines,
    `${padded('', nameWidth + 2)}${axis(bins)}`,
  ];
}
