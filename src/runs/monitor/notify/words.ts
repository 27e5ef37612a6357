/** An alert as people read it. */
import { printable } from '../../../output/cells.js';
import { type Notice, severityOf } from './channel.js';

const LONGEST_PATH = 300;
const LONGEST_LINK = 500;

/** Cuts to at most so many UTF-16 units, and never inside a character. */
export function cut(text: string, longest: number): string {
  return text.length <= longest ? text : `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** It holds only our own words and a prefix, so it needs no escaping. */
export function headline(alert: Notice): string {
  const severity = severityOf(alert).toUpperCase();
  const state = { open: severity, update: `STILL ${severity}`, close: 'OVER' }[alert.state];
  const prefix = alert.prefix === null ? '' : `, ${alert.prefix}`;
  return `${state}: ${alert.kind.replaceAll('_', ' ')}${prefix}`;
}

/** Lines that may hold anything but control characters. A long text is cut, so that all fit when joined. */
export function details({ id, text, as_path, start, end }: Notice, longest: number): string[] {
  const facts = [
    ...(as_path ? [`Path: ${cut(as_path, LONGEST_PATH)}`] : []),
    `Start: ${start}`,
    ...(end === null ? [] : [`End: ${end}`]),
    `Alert: ${id}`,
  ].map(printable);
  return [cut(printable(text), longest - facts.join('\n').length - 1), ...facts];
}

/** In a block of code, Markdown has no links, mentions or styles. Only a backtick could end it. */
export const codeBlock = (text: string): string => `\`\`\`\n${text.replaceAll('`', "'")}\n\`\`\``;

/** The alert's page, with no character that could end a link. */
export function linkOf({ url }: Notice): string | undefined {
  if (!url || !URL.canParse(url)) return undefined;
  const { protocol, host, pathname, search, hash } = new URL(url);
  const escaped = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  const link = `${protocol}//${host}${(pathname + search + hash).replace(/[|()[\]`*@\\]/g, escaped)}`;
  return /^https?:\/\/[\w.:[\]-]+\//.test(link) && link.length <= LONGEST_LINK ? link : undefined;
}
