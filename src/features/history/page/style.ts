import { Markup } from '../../../output/page/markup.js';

/** The slider and the charts share their margins, so that one time is at one place in all of them. */
export const PLAYER_STYLE = new Markup(`
body { --labels: 8rem }
.plot { margin-left: var(--labels) }
figure { margin: 1.25rem 0 }
.legend:empty { margin: .9rem 0 }
.area { cursor: crosshair }
.area::after { content: ""; position: absolute; inset: 0 auto 0 var(--now); border-left: 1.5px solid var(--text) }
button { font: inherit; font-size: .85rem; color: var(--text); background: var(--track); border: 1px solid var(--faint);
  border-radius: 4px; padding: .15rem 0; cursor: pointer }
#controls { position: sticky; top: 0; z-index: 1; margin-top: 1rem; padding: .5rem 0; background: var(--page);
  border: solid var(--rule); border-width: 1px 0 }
.bar { display: flex; align-items: center; gap: 0 1.25rem }
.bar:first-child { flex-wrap: wrap; margin-bottom: .3rem }
#clock, #counts b { font-weight: 600; font-variant-numeric: tabular-nums; white-space: nowrap }
#clock { width: 15.8em; padding: 0 .35rem; font-family: inherit; font-size: 1rem; line-height: 1.5; color: inherit; background: none;
  border: 1px solid var(--faint); border-radius: 4px }
#refusal { color: var(--alarm) }
#refusal:empty { margin: 0 }
#counts { margin: 0; font-size: .875rem }
#counts b { display: inline-block; min-width: 4.6em }
.buttons { display: flex; flex: none; gap: 3px; width: calc(var(--labels) - 1.25rem - 8px) }
.buttons button { flex: 1 }
#play { flex: 2.2 }
#time { flex: 1; min-width: 0; height: 1.6rem; margin: 0 calc(1.25rem - 8px) 0 0; accent-color: var(--quiet); cursor: pointer }
#graph { margin: .25rem auto; min-width: var(--least); font: 11px ui-monospace, "DejaVu Sans Mono", "Liberation Mono", Menlo, Consolas, monospace }
.link path { fill: none; stroke: var(--is); stroke-width: var(--width) }
.link path + path { stroke: var(--also); stroke-dasharray: 6 6 }
.link.idle path { stroke: var(--track); stroke-width: 1 }
.node.peer rect { rx: 9px }
.node rect { rx: 2px; fill: color-mix(in srgb, var(--is) 14%, var(--page)); stroke: var(--is) }
.node text { fill: var(--text); text-anchor: middle; dominant-baseline: central }
.node.origin rect { stroke-width: 2.5; fill: color-mix(in srgb, var(--is) 30%, var(--page)) }
.node.suspect rect { stroke-width: 2.5; stroke-dasharray: 4 2 }
.node.origin text, .node.suspect text { font-weight: 700 }
.node.idle rect { fill: var(--page); stroke: var(--rule); stroke-width: 1 }
.node.idle text { fill: var(--faint) }
#undrawn { min-height: 1.5em }
#peers .plot { margin-top: .6rem }
.peer-row { position: relative; padding-bottom: 2px }
.peer-row span { position: absolute; right: calc(100% + .4rem); max-width: calc(var(--labels) - .4rem); overflow: hidden;
  font-size: 11px; line-height: 12px; white-space: nowrap; text-overflow: ellipsis }
.peer-row i { font-style: normal }
.peer-row svg { height: 12px; background: var(--track); shape-rendering: crispEdges }
#turns { padding: 0; list-style: none; font-size: .9rem }
#turns li { display: flex; gap: .2rem .8rem; align-items: baseline; margin: .3rem 0 }
#turns li > :first-child { flex: none; width: 10rem; text-align: center; font-size: .85rem; font-variant-numeric: tabular-nums }
h2 + .table { margin-top: 0 }
#notes { padding-left: 1.1rem; font-size: .9rem }
code { font-size: .85rem }
@media screen and (max-width: 36rem) {
  .plot { margin-left: 4.6rem }
  .peer-row span { max-width: none; right: calc(100% + .25rem) }
  .peer-row i { display: none }
  .scroll:has(#graph) { max-height: 55vh; border: 1px solid var(--rule); border-radius: 4px }
  #counts { font-size: .8rem }
  #time { margin-right: 0 }
  figure:has(#graph) figcaption .note::after { content: " Drag the drawing to see the rest." }
  #turns li { flex-direction: column; margin: .7rem 0 }
}
@media print {
  #graph { min-width: 0; max-height: 20cm }
  #controls { position: static; break-inside: avoid; break-after: avoid }
  #controls .bar + .bar { display: none }
  figure { margin: .75rem 0 }
  .peer-row { padding-bottom: 1px }
  .peer-row svg { height: 7px }
  .peer-row span { font-size: 7.5px; line-height: 8px }
  #notes, #turns li { break-inside: avoid }
  h2:has(+ #notes) { break-before: avoid }
  .table { break-inside: auto }
  .table > .note { break-after: avoid }
}
`);
