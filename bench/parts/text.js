// Reading `bgpdump -m` text beside the printing of it, and sorting unsorted text at one and ten times the size.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atLeast, atMost, figure, freshAnalysis, seconds, sideBySide } from '../measure.js';

/** Ten times this is just under the size up to which text is sorted. */
const UNSORTED_LINES = 30_000;
/** A step that shares no factor with the number of lines visits each once, in no useful order. */
const STRIDE = 7919;

function unsortedText(count) {
  const lines = Array.from({ length: count }, (_, i) => {
    const place = (i * STRIDE) % count;
    const route = `10.${place % 256}.0.0/16|64500 ${64501 + (place % 7)}|IGP|192.0.2.1||||false|||rrc00`;
    return `A|${1_700_000_000 + Math.floor(place / 10)}|192.0.2.1|64500|${route}\n`;
  });
  return lines.join('');
}

function countLines(bytes) {
  let count = 0;
  for (let at = bytes.indexOf('\n'); at >= 0; at = bytes.indexOf('\n', at + 1)) count++;
  return count;
}

export const needsData = true;

export default function text({ data, runs, scratch }) {
  const [real, small, large] = ['real', 'small', 'large'].map((name) => join(scratch, `${name}.txt`));
  writeFileSync(small, unsortedText(UNSORTED_LINES));
  writeFileSync(large, unsortedText(10 * UNSORTED_LINES));
  const script = 'for file in "$1"/updates*; do bgpdump -q -m "$file"; done > "$2"';
  const print = () => seconds(['sh', '-ec', script, 'sh', join(data, 'ris-rrc04-2021'), real]);
  const analyze = (path) => () => seconds(freshAnalysis(join(scratch, 'text.db'), path, '--no-history'));
  const [printing, reading, once, tenfold] = sideBySide(runs, [print, ...[real, small, large].map(analyze)]);
  const thousands = countLines(readFileSync(real)) / 1000;
  return [
    figure('ris-rrc04-2021 as text: bgpdump -m prints, in thousands of lines', thousands / printing, '/s'),
    atLeast(400, figure('ris-rrc04-2021 as text: analyze reads, in thousands of lines', thousands / reading, '/s')),
    figure(`${UNSORTED_LINES} unsorted lines: analyze`, once, 's'),
    atMost(12, figure('ten times as many, against that', tenfold / once, 'times')),
  ];
}
