/** Small lists for a terminal, which have no heading. */
import chalk from 'chalk';
import { padded, shortened, widthOf, wrapped } from '../text-width.js';
import { GAP } from './layout.js';

const columnWidths = (lines: string[][], count: number): number[] =>
  Array.from({ length: count }, (_, i) => lines.reduce((most, cells) => Math.max(most, widthOf(cells[i])), 0));

const lineWidth = (widths: number[]): number => widths.reduce((sum, one) => sum + one + GAP.length, -GAP.length);

/** Each column is padded on the side that `sides` gives, l or r. The last columns are left out if they do not fit. */
export function alignedLines(lines: string[][], sides: string, width: number): string[] {
  const widths = columnWidths(lines, sides.length);
  while (widths.length > 1 && lineWidth(widths) > width) widths.pop();
  return lines.map((cells) => {
    const line = widths.map((one, i) => padded(cells[i], one, sides[i] === 'r' ? 'right' : 'left')).join(GAP);
    return shortened(line.trimEnd(), width);
  });
}

const CONTINUES = ' \\';
/** A word of a shell command, with the flag before it if it is a flag's value. */
const ARGUMENT = /(?:--[\w-]+ (?!-))?(?:'[^']*'|[^ '])+/g;

/** A line of one argument that is still too long. A backslash would not continue it between quotes. */
function broken(line: string, width: number): string[] {
  if (widthOf(line) <= width || line.includes("'")) return [line];
  const pieces = line.match(new RegExp(`.{1,${width}}`, 'gu')) ?? [];
  return pieces.map((piece, i) => (i < pieces.length - 1 ? `${piece}\\` : piece));
}

/** An indented command. One that is too long is continued as a shell would have it, so that it can still be pasted. */
export function continued(command: string, width: number): string[] {
  if (widthOf(GAP + command) <= width) return [GAP + command];
  const room = width - CONTINUES.length;
  const [program, ...rest] = command.match(ARGUMENT) ?? [];
  const lines = [GAP + program];
  for (const argument of rest) {
    if (widthOf(`${lines.at(-1)} ${argument}`) <= room) lines[lines.length - 1] += ` ${argument}`;
    else lines.push(GAP + GAP + argument);
  }
  return lines
    .map((line) => broken(line, room).join('\n'))
    .join(`${CONTINUES}\n`)
    .split('\n');
}

/** Commands to try, each with what it gives: beside it if there is room, and else above it as a comment. */
export function commandLines(commands: [command: string, what: string][], width: number): string[] {
  if (lineWidth(columnWidths(commands, 2)) + GAP.length <= width)
    return alignedLines(commands, 'll', width).map((line) => GAP + line);
  return commands.flatMap(([command, what]) => [
    ...wrapped(what, width - 2 * GAP.length).map((line) => chalk.dim(`${GAP}# ${line}`)),
    ...continued(command, width),
  ]);
}
