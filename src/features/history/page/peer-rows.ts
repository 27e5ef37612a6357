/** Who reached which origin over time, a peer to a row. */
import { timeAxis } from '../../../output/page/axes.js';
import { frame, paint } from '../../../output/page/charts.js';
import { html, type Markup, prose } from '../../../output/page/markup.js';
import { clipped } from '../../../output/words.js';
import type { HistoryPeer } from '../reader/segment.js';
import { LEGEND_NAME } from '../story/names.js';
import type { Period } from '../views/subject.js';
import type { Group } from './groups.js';
import { periodsOf } from './spells.js';

/** A row is drawn in this many columns, which bounds its size. */
const COLUMNS = 200;
/** It divides by any number of groups that can share a column. */
const HEIGHT = 60;

export interface PeerRow {
  peer: HistoryPeer;
  /** Of its AS. */
  name: string | undefined;
  fullName: string;
}

/** A column is shared out among the groups that the peer used in its time. */
function bands(peer: HistoryPeer, groups: Group[], { start, end }: Period): Markup[] {
  const place = (time: number): number => ((time - start) * COLUMNS) / (end - start);
  const columns = Array.from({ length: COLUMNS }, () => new Set<Group>());
  for (const group of groups) {
    for (const spell of periodsOf(group.byPeer.get(peer) ?? [])) {
      // A spell too short for a column still gets one.
      const from = Math.min(COLUMNS - 1, Math.round(place(spell.start)));
      for (const column of columns.slice(from, Math.max(from + 1, Math.round(place(spell.end))))) column.add(group);
    }
  }
  return groups.flatMap((group) => {
    const shares = columns.map((column) => {
      const height = column.has(group) ? HEIGHT / column.size : 0;
      return { top: [...column].indexOf(group) * height, height };
    });
    let [outline, from] = ['', 0];
    for (let to = 1; to <= COLUMNS; to++) {
      const { top, height } = shares[from];
      if (shares[to]?.top === top && shares[to].height === height) continue;
      if (height > 0) outline += `M${from} ${top}v${height}h${to - from}V${top}`;
      from = to;
    }
    return outline ? [html`<path fill="${paint(group.colour)}" d="${outline}"/>`] : [];
  });
}

/** The name comes last, since it is cut first. */
function labelOf(row: PeerRow, rows: PeerRow[]): Markup {
  const { peer, name } = row;
  const twins = rows.filter((other) => other.peer.asn === peer.asn);
  const number = twins.length > 1 && ` #${twins.indexOf(row) + 1}`;
  return html`<span>${prose(`AS${peer.asn}`)}${number}${name && html`<i> ${clipped(name, LEGEND_NAME)}</i>`}</span>`;
}

export function peerRows(rows: PeerRow[], groups: Group[], period: Period): Markup {
  const drawn = rows.map((row) => {
    const { peer, fullName } = row;
    const used = groups.filter(({ byPeer }) => byPeer.has(peer)).map((group) => group.label);
    const about = html`role="img" aria-label="${fullName}: ${used.join(', ')}"`;
    const frame = html`viewBox="0 0 ${COLUMNS} ${HEIGHT}" preserveAspectRatio="none"`;
    const drawing = html`<svg ${about} ${frame}>${bands(peer, groups, period)}</svg>`;
    return html`<div class="peer-row" title="${fullName}">${labelOf(row, rows)}${drawing}</div>`;
  });
  return frame(html`${drawn}`, timeAxis(period).ticks, 'Time (UTC)');
}
