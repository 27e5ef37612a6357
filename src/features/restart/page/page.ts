// `check` as one page, which runs no script and fetches nothing.
import { counted, formatCount } from '../../../output/cells.js';
import type { Columns } from '../../../output/columns.js';
import { pageShell } from '../../../output/page/html.js';
import { html, Markup } from '../../../output/page/markup.js';
import type { Table } from '../../../output/table.js';
import { type Check, lostPairs } from '../check/check.js';
import { pathTitle, settingOf, type Trouble, titleOf, troublesOf } from '../check/explain.js';
import { caveatsOf, checkTable, checkTotals } from '../check/tables.js';
import { questionOf, restartersOf, verdictOf } from '../check/verdict.js';
import type { Topology } from '../input/read-network.js';
import { isIbb } from '../model/schemes.js';
import { scopeOf } from '../scope.js';
import { ARROW_HEADS, drawNetwork, type Scene } from './drawing.js';
import { calmScene, troubledScene } from './scene.js';

/** The width of the page's text, in pixels. */
const PAGE_WIDTH = 880;

const NETWORK_STYLE = new Markup(`
.definitions { position: absolute; width: 0; height: 0 }
#loop-head { fill: var(--alarm) }
#example-head { fill: var(--calm) }
.network { margin: .5rem auto; font: 12px "DejaVu Sans Mono", Menlo, Consolas, monospace }
.network text { fill: var(--text); text-anchor: middle; dominant-baseline: central }
.network path { fill: none }
.network .link { stroke: var(--faint); stroke-width: 1.5 }
.network .link.dead { stroke: var(--text); stroke-dasharray: 4 4 }
.network .loop { stroke: var(--alarm); stroke-width: 2.5 }
.network .example { stroke: var(--calm); stroke-width: 2.5 }
.network .metric { fill: var(--quiet); font-size: 11px; stroke: var(--page); stroke-width: 7; stroke-linejoin: round;
  paint-order: stroke }
.network .metric.dead { fill: var(--text); font-size: 18px; font-weight: bold }
.network .hub { fill: var(--faint) }
.router rect { fill: var(--track); stroke: var(--faint) }
.router .state { font-size: 10px; font-style: italic }
.router.restarting rect { stroke: var(--warm); stroke-width: 3 }
.router.failed rect { fill: var(--page); stroke: var(--text); stroke-dasharray: 4 4 }
.router.cut-off rect { fill: var(--quiet) }
.router.cut-off text { fill: var(--page) }
.router.black-hole rect { fill: var(--text) }
.router.black-hole text { fill: var(--page) }
h2 { font-size: 1.15rem }
th, td { padding-right: .7rem }
.cards { margin-bottom: .75rem }
ol { margin: .25rem 0 1rem; padding-left: 1.5rem; font-size: .9rem }
`);

function legendOf({ change, path, loops, blackHoles, cutOff }: Scene): Markup {
  const keys: [isShown: boolean, shape: string, colour: string, label: string][] = [
    [true, '', 'warm', 'restarting'],
    [change?.arcs.some(({ metric }) => metric === Infinity) ?? false, ' line dashed', 'text', 'failed'],
    [loops.size > 0, ' line', 'alarm', 'loop'],
    [blackHoles.size > 0, '', 'text', 'black hole, where traffic is dropped'],
    [cutOff.size > 0, '', 'quiet', 'cut off from the others'],
    [[...path].some((arc) => !loops.has(arc)), ' line', 'calm', 'path of the first example'],
    [true, ' line', 'faint', 'link and metric (a/b: a from the left or upper end)'],
  ];
  return html`<ul class="legend">${keys.map(
    ([isShown, shape, colour, label]) =>
      isShown && html`<li><span class="swatch${shape}" style="--is:var(--${colour})"></span>${label}</li>`,
  )}</ul>`;
}

function figure({ network }: Check, scene: Scene, description: string): Markup {
  const part =
    scene.routers.length < network.size &&
    `Only ${scene.routers.length} of the ${formatCount(network.size)} routers are drawn.`;
  return html`<figure>${legendOf(scene)}${drawNetwork(network, scene, description, PAGE_WIDTH)}${part && html`<p class="note">${part}</p>`}</figure>`;
}

function troubleSection(check: Check, trouble: Trouble): Markup {
  const { scene, examples } = troubledScene(check, trouble);
  const title = titleOf(trouble);
  const more = lostPairs(trouble.phase) - examples.length;
  const hopItem = ({ router, action }: { router: number; action: string }): Markup =>
    html`<li><strong>${check.network.names[router]}</strong> ${action}</li>`;
  return html`<section><h2>${title}</h2>
<p>${settingOf(check, trouble)}</p>
${figure(check, scene, title)}
${examples.map((path) => html`<h3>${pathTitle(check, path)}</h3><ol>${path.hops.map(hopItem)}</ol>`)}
${more > 0 && html`<p class="note">Not shown: ${counted(more, 'more pair')}. With --explain --format csv, the command lists all.</p>`}
</section>\n`;
}

function schemeTable({ columns, rows }: Table<Columns>): Markup {
  const names = Object.keys(columns).filter((name) => name !== 'change' && name !== 'scenarios');
  const kind = (name: string): Markup | false => name === 'scheme' && html` class="name"`;
  const heading = (name: string): string => name.replaceAll('_', ' ');
  const cells = rows.map((row) =>
    names.map((name) => {
      const cell = typeof row[name] === 'boolean' ? (row[name] ? 'yes' : 'no') : (row[name] ?? '-');
      return html`<td${kind(name) || html` data-label="${heading(name)}"`}>${typeof cell === 'number' ? formatCount(cell) : String(cell)}</td>`;
    }),
  );
  const head = names.map(
    (name) => html`<th scope="col"${kind(name)} title="${columns[name].about}">${heading(name)}</th>`,
  );
  return html`<div class="scroll cards"><table><thead><tr>${head}</tr></thead>
<tbody>${cells.map((row) => html`<tr>${row}</tr>\n`)}</tbody></table></div>`;
}

/** A page is read without the terminal, so it repeats the warnings. */
export function checkPage(check: Check, topology: Topology): string {
  const warnings = topology.warnings.map((detail) => ({ headline: 'Warning:', detail }));
  const findings = [...verdictOf(check), ...scopeOf(topology), ...warnings];
  const title = `Can ${restartersOf(check)} restart?`;
  const loops = ({ phase }: Trouble): number => Math.sign(phase.counts.looped);
  const research = ({ phase }: Trouble): number => Number(isIbb(phase.stance));
  const troubles = troublesOf(check).sort((a, b) => research(a) - research(b) || loops(b) - loops(a));
  const isEach = check.changes.length > 1;
  const body = html`${ARROW_HEADS}
<ul id="findings" aria-label="Verdict">${findings.map(({ headline, detail }) => html`<li><strong>${headline}</strong> ${detail}</li>\n`)}</ul>
${troubles.map((trouble) => troubleSection(check, trouble))}
${troubles.length === 0 && html`<section><h2>The network</h2>${figure(check, calmScene(check), 'The network')}</section>`}
<section><h2>The schemes side by side${isEach && ', summed over all failures'}</h2>
${schemeTable(isEach ? checkTotals(check) : checkTable(check))}
${caveatsOf(check).map((note) => html`<p class="note">${note}</p>`)}
</section>`;
  return pageShell({ title, subtitle: questionOf(check), style: NETWORK_STYLE, body });
}
