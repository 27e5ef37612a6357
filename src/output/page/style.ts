import { Markup } from './markup.js';
import type { Colour } from './model.js';

/**
 * For light and for dark. The classes have Paul Tol's "muted" scheme, and the rest is from Okabe and Ito; both are
 * made for colour-blind readers. The darkest are lightened for a dark page.
 */
const COLOURS: Record<Colour | 'page' | 'text' | 'quiet' | 'rule' | 'track' | 'link', [light: string, dark?: string]> =
  {
    table_exchange: ['#aa4499', '#bb55aa'],
    new: ['#117733', '#228844'],
    flap: ['#cc6677', '#e58a99'],
    nada: ['#882255', '#9c3358'],
    duplicate: ['#ddcc77'],
    spath: ['#88ccee'],
    dpath: ['#332288', '#6457d0'],
    unknown: ['#bbbbbb', '#777c84'],
    withdrawal: ['#44aa99'],
    duplicate_withdrawal: ['#999933'],
    calm: ['#0072b2', '#3d9bd8'],
    cool: ['#009e73'],
    warm: ['#e69f00', '#f0c040'],
    alarm: ['#c43c00', '#f0602a'],
    ink: ['#1c2128', '#e6e8eb'],
    faint: ['#a9afb8', '#6a717b'],
    gap: ['#e4e7eb', '#30353d'],
    page: ['#ffffff', '#15181d'],
    text: ['#1c2128', '#e6e8eb'],
    quiet: ['#59626e', '#a0a8b3'],
    rule: ['#dde1e6', '#343a43'],
    track: ['#f2f4f6', '#20252c'],
    link: ['#0b62a4', '#74b9ee'],
  };

const palette = (scheme: 0 | 1): string =>
  Object.entries(COLOURS)
    .map(([name, shades]) => `--${name}:${shades[scheme] ?? shades[0]}`)
    .join(';');

export const STYLE = new Markup(`
:root { ${palette(0)}; color-scheme: light }
@media screen and (prefers-color-scheme: dark) { :root { ${palette(1)}; color-scheme: dark } }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { margin: 0 auto; max-width: 58rem; padding: 2.5rem 1.5rem 4rem; background: var(--page); color: var(--text);
  font: 16px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif; overflow-wrap: break-word;
  -webkit-text-size-adjust: 100% }
h1 { font-size: 1.75rem; line-height: 1.2; margin: 0 }
h2 { font-size: 1.3rem; margin: 2.75rem 0 .5rem; padding-top: 1.25rem; border-top: 1px solid var(--rule) }
h3 { font-size: 1rem; margin: 0 }
p { margin: .75rem 0 }
a { color: var(--link); text-decoration: none }
bdi { white-space: nowrap }
a:hover { text-decoration: underline }
header p, .note, .unit, .x, .y, th, .lane span + span { color: var(--quiet) }
header p { margin: .35rem 0 0 }
#findings { margin: 1.5rem 0; padding: 0 0 0 1rem; list-style: none; border-left: 3px solid var(--calm) }
#findings li + li { margin-top: .65rem }
nav, .legend { display: flex; flex-wrap: wrap; gap: .15rem 1.1rem }
nav { font-size: .9rem }
figure, .table { margin: 1.75rem 0 }
.note { font-size: .875rem; margin: .1rem 0 0 }
.legend { column-gap: .8rem; font-size: .8rem; margin: .5rem 0; padding: 0; list-style: none }
.swatch { display: inline-block; width: .75em; height: .75em; margin-right: .45em; border-radius: 2px; background: var(--is) }
.swatch.line { width: 1.6em; height: 0; vertical-align: middle; background: none; border-radius: 0; border-top: 3px solid var(--is) }
.swatch.dashed { border-top-style: dashed }
.plot { margin: 0 1.25rem 0 3.5rem }
.area, .x { position: relative }
svg { display: block; width: 100%; overflow: visible }
.thin * { vector-effect: non-scaling-stroke }
.tips rect:hover { fill: var(--text); fill-opacity: .12 }
.unit, .x, .y { font-size: .75rem; line-height: 1.2; white-space: nowrap }
.unit { margin: .6rem 0 .8rem }
.unit.across { margin: 0; text-align: center }
.x { height: 1.6rem; border-top: 1px solid var(--faint) }
.x span { position: absolute; top: .4rem; transform: translateX(-50%) }
.x span::before { content: ""; position: absolute; left: 50%; top: -.4rem; height: .25rem; border-left: 1px solid var(--faint) }
.y span { position: absolute; right: calc(100% + .4rem); transform: translateY(50%) }
.lane { padding: 2px 0 5px; font-size: 13px; line-height: 18px }
.lane span + span { float: right; margin-left: .75rem }
.lane svg { clear: both; background: var(--track) }
.scroll { overflow: auto; margin-top: .4rem }
details .scroll { max-height: 26rem }
table { width: 100%; border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums }
th, td { padding: .3rem 1.1rem .3rem 0; border-bottom: 1px solid var(--rule); text-align: right; vertical-align: baseline }
th { font-weight: 600; position: sticky; top: 0; background: var(--page); vertical-align: bottom }
td { white-space: nowrap }
th:last-child, td:last-child { padding-right: 0 }
.name, .prose { text-align: left }
tr > :not([class]) + [class] { padding-left: 1rem }
td.prose { white-space: normal; min-width: 8rem; overflow-wrap: anywhere }
summary { cursor: pointer; color: var(--link); font-size: .85rem; width: fit-content }
.fold { margin: 1rem 0 }
.fold > summary { font-size: .95rem }
.fold > .table { margin: .5rem 0 }
.switch input { width: 1rem; height: 1rem; margin: 0 .5rem 0 0; vertical-align: -.15rem; accent-color: var(--calm) }
.switch input, .switch label { cursor: pointer }
.switch figure { margin-top: 1rem }
.switch input:checked ~ .off, .switch input:not(:checked) ~ .on { display: none }
@media screen and (max-width: 36rem) {
  body { padding: 1.5rem 1rem 3rem; font-size: 15px }
  h1 { font-size: 1.4rem }
  th, td { padding-right: .7rem }
  .plot { margin-left: 2.75rem }
  .crowded span:nth-child(even) { display: none }
  .cards thead { display: none }
  .cards table, .cards tbody { display: block }
  .cards tr { display: flex; flex-wrap: wrap; gap: 0 .9rem; padding: .4rem 0; border-bottom: 1px solid var(--rule) }
  .cards tr > td:nth-child(n) { padding: 0; border: 0; min-width: 0; text-align: left; white-space: normal }
  .cards td:first-child { width: 100%; font-weight: 600 }
  .cards td[data-label]::before { content: attr(data-label) " "; color: var(--quiet) }
  .cards td.prose { width: 100% }
  .cards td[data-empty] { display: none }
}
@media print {
  body { max-width: none; padding: 0; font-size: 10.5pt }
  nav, details:not([open]), .switch > input, .switch > label { display: none }
  figure, tr, .table, #findings li { break-inside: avoid }
  h2, h3, h2 + p { break-after: avoid }
  .scroll, details .scroll { overflow: visible; max-height: none }
  table { font-size: 8.5pt }
  th, td { padding-right: .45rem; white-space: normal }
  th { position: static; font-size: 7.5pt }
  th:first-child:nth-last-child(n + 8), th:first-child:nth-last-child(n + 8) ~ th { overflow-wrap: anywhere }
  td.prose { min-width: 5rem }
}
`);
