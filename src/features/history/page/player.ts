/** The part of a page that follows the slider: its controls, the charts, the graph and the table of routes. */
import { readFileSync } from 'node:fs';
import { groupBy } from '../../../base/grouping.js';
import type { AsNames } from '../../../output/as-names.js';
import { printable } from '../../../output/cells.js';
import { paint } from '../../../output/page/charts.js';
import { caption, render, swatch } from '../../../output/page/html.js';
import { linkQuery, siteRoot } from '../../../output/page/links.js';
import { html, Markup, prose } from '../../../output/page/markup.js';
import type { Figure } from '../../../output/page/model.js';
import { clipped, sentences } from '../../../output/words.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { Period } from '../views/subject.js';
import type { Excerpt } from './excerpt.js';
import { type PathGraph, pathGraph } from './graph.js';
import type { Group } from './groups.js';
import { peerRows } from './peer-rows.js';
import type { Recording } from './recording.js';
import { stepsOf } from './spells.js';

const BUTTONS = [
  html`<button id="earlier" aria-label="Previous change" title="Previous change">‹</button>`,
  html`<button id="play">Play</button>`,
  html`<button id="later" aria-label="Next change" title="Next change">›</button>`,
];

/** Without `autocomplete`, a browser puts back old values after Back, and tells the script nothing of it. */
const CLOCK = html`<input id="clock" aria-label="Type a time" title="Type a time, such as 20:30" autocomplete="off" spellcheck="false">`;

const LONGEST_PATH_TEXT = 160;

export interface Show {
  period: Period;
  groups: Group[];
  excerpt: Excerpt;
  visibility: Figure;
  /** Where the slider stands at first. */
  opening: number;
  nameOf(asn: number): string;
  asNames: AsNames | undefined;
  /** A suspect that is not the origin of its routes. */
  suspect: number | undefined;
}

/** This path leads to the built script from src/ as well, which is where the tests run us from. */
const SCRIPT = new URL('../../../../dist/features/history/page/browser/player.js', import.meta.url);

export const playerScript = (): string => readFileSync(SCRIPT, 'utf8').replaceAll('\r\n', '\n');

function peerName({ asn, ip, collector }: HistoryPeer, { nameOf, excerpt }: Show): string {
  const isOneCollector = excerpt.peers.every((peer) => peer.collector === collector);
  return printable(`${nameOf(asn)} (${ip}${isOneCollector ? '' : ` at ${clipped(collector, 40)}`})`);
}

function recordingOf(show: Show, { parts }: PathGraph): Recording {
  const { step, sample, peers, routes } = show.excerpt;
  const prefixes = [...new Set(routes.map(({ prefix }) => prefix))].sort();
  const byPath = [...groupBy(routes, ({ path }) => path).values()];
  return {
    start: show.period.start,
    step,
    root: siteRoot(),
    query: linkQuery(),
    groups: show.groups.map(({ colour, byPeer }) => {
      const { rises, falls } = stepsOf([...byPeer.values()].map(sample));
      const changes = new Map<number, number>();
      for (const at of rises) changes.set(at, (changes.get(at) ?? 0) + 1);
      for (const at of falls) changes.set(at, (changes.get(at) ?? 0) - 1);
      return { colour: paint(colour), changes: [...changes] };
    }),
    peers: peers.map((peer) => peerName(peer, show)),
    prefixes,
    paths: byPath.map(([{ path, group }]) => ({
      text: clipped(path, LONGEST_PATH_TEXT),
      group,
      ...(parts.get(path) ?? { nodes: [], links: [] }),
    })),
    routes: byPath
      .flatMap((own, path) =>
        own.map(({ peer, prefix, spells: times }): Recording['routes'][number] => [
          peers.indexOf(peer),
          prefixes.indexOf(prefix),
          path,
          ...times,
        ]),
      )
      .sort((a, b) => a[0] - b[0] || a[1] - b[1]),
  };
}

const GRAPH_NOTE =
  'Routes spread from the origins on the left to the peers, which have round corners. A wider line is used by more peers.';
const PEERS_NOTE =
  'An empty stretch means that no route is known. Two colours at once mean that some addresses go each way.';

const TWINS_NOTE = 'The sessions of one AS are numbered.';

/** The page's script fills in the rows. */
function routesFold(hasPrefixes: boolean): Markup {
  const heading = (kind: string, label: string): Markup => html`<th scope="col" class="${kind}">${label}</th>`;
  const head = html`${heading('name', 'Peer')}${hasPrefixes && heading('name', 'Prefix')}${heading('prose', 'AS path')}`;
  const table = html`<table><thead><tr>${head}</tr></thead><tbody></tbody></table>`;
  const scrolling = html`<div class="scroll cards" tabindex="0">${table}</div>`;
  return html`<details id="routes" class="fold"><summary>The routes at the chosen time</summary>${scrolling}</details>`;
}

export function player(show: Show): Markup {
  const { period, groups, excerpt, visibility, opening } = show;
  const graph = pathGraph(excerpt.routes, show.asNames, show.suspect);
  const recording = recordingOf(show, graph);
  const json = new Markup(JSON.stringify(recording).replaceAll('<', '\\u003c'));
  const rows = excerpt.peers.map((peer, i) => ({
    peer,
    name: show.asNames?.get(peer.asn),
    fullName: recording.peers[i],
  }));
  const hasTwins = new Set(excerpt.peers.map(({ asn }) => asn)).size < rows.length;
  const everyPeer = new Set(groups.flatMap(({ byPeer }) => [...byPeer.keys()])).size;
  const shownPeers = everyPeer > rows.length ? `${rows.length} of the ${everyPeer} peers` : 'each peer';
  const graphNote = sentences(GRAPH_NOTE, show.suspect !== undefined && 'The suspect has a dashed frame.');
  return html`<noscript><p>The slider, the graph and the table of routes need JavaScript.</p></noscript>
<div id="controls"><div class="bar">${CLOCK}
<ul id="counts" class="legend">${groups.map(({ colour, label }) => html`<li>${swatch(colour)}${prose(label)}: <b></b></li>`)}</ul></div>
<div class="bar"><span class="buttons">${BUTTONS}</span>
<input id="time" type="range" aria-label="Time" autocomplete="off"
min="${period.start}" max="${period.end - 1}" step="${excerpt.step}" value="${opening}"></div>
<p id="refusal" class="note" role="alert"></p></div>
${render({ ...visibility, legend: visibility.legend.slice(groups.length) })}
<figure id="peers"><figcaption>${caption({ title: `Where ${shownPeers} sent the traffic`, note: sentences(PEERS_NOTE, hasTwins && TWINS_NOTE) })}</figcaption>
${peerRows(rows, groups, period)}</figure>
<figure><figcaption>${caption({ title: 'AS paths', note: graphNote })}</figcaption>
<div class="scroll" tabindex="0" role="group" aria-label="AS paths">${graph.drawing}</div><p id="undrawn" class="note"></p></figure>
${routesFold(recording.prefixes.some(Boolean))}
<script id="recording" type="application/json">${json}</script>`;
}
