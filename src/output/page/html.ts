import { createHash } from 'node:crypto';
import { drawChart } from './charts.js';
import { type Links, withLinks } from './links.js';
import { html, Markup, prose } from './markup.js';
import type { Block, Colour, Figure, Grid, Page } from './model.js';
import { findingsOf } from './model.js';
import { STYLE } from './style.js';

/** A page fetches nothing and runs no script but its own, and a browser is told to hold it to that. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export const policyFor = (script: string | undefined): string =>
  script ? `${POLICY}; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'` : POLICY;

export const swatch = (colour: Colour, shape = ''): Markup =>
  html`<span class="swatch${shape}" style="--is:var(--${colour})"></span>`;

/** On a phone, a row of `cards` is folded into lines, so each cell carries its column's label. Only a closing sentence needs none. */
function table({ columns, rows, colours = [] }: Grid, cards = false): Markup {
  const kinds = columns.map(({ kind }) => kind !== 'number' && html` class="${kind}"`);
  const head = columns.map(({ label }, i) => html`<th scope="col"${kinds[i]}>${label}</th>`);
  const isSentence = (i: number): boolean =>
    columns.findIndex(({ kind }) => kind === 'prose') === i && i === columns.length - 1;
  const labels = columns.map(({ label }, i) => cards && i > 0 && !isSentence(i) && html` data-label="${label}"`);
  const body = rows.map((cells, row) => {
    const data = cells.map((cell, i) => {
      const marks = html`${kinds[i]}${labels[i]}${cards && cell === '-' && html` data-empty`}`;
      const colour = i === 0 && colours[row] && swatch(colours[row]);
      return html`<td${marks}>${colour}${columns[i].kind === 'number' ? cell : prose(cell)}</td>`;
    });
    return html`<tr>${data}</tr>\n`;
  });
  return html`<div class="scroll${cards && ' cards'}"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function caption({ title, note }: { title: string; note?: string }): Markup {
  return html`${title && html`<h3>${prose(title)}</h3>`}${note && html`<p class="note">${prose(note)}</p>`}`;
}

function figure(block: Figure): Markup {
  const { chart, title, legend, numbers } = block;
  const shape = (dashed?: boolean): string => (dashed ? ' line dashed' : chart.type === 'curves' ? ' line' : '');
  const items = legend.map(
    ({ colour, label, hint, dashed }) =>
      html`<li${hint && html` title="${hint}"`}>${swatch(colour, shape(dashed))}${prose(label)}</li>`,
  );
  return html`<figure><figcaption>${caption(block)}</figcaption>
<ul class="legend">${items}</ul>
${drawChart(chart, title)}
${numbers.rows.length > 0 && html`<details><summary>Numbers</summary>${table(numbers)}</details>`}</figure>\n`;
}

export function render(block: Block): Markup {
  switch (block.type) {
    case 'text':
      return html`<p>${prose(block.text)}</p>\n`;
    case 'table':
      return html`<div class="table">${caption(block)}${table(block.grid, block.grid.columns.length > 3)}</div>\n`;
    case 'figure':
      return figure(block);
    case 'fold':
      return html`<details class="fold"><summary>${prose(block.title)}</summary>${block.blocks.map(render)}</details>\n`;
    case 'switch':
      return html`<div class="switch"><input type="checkbox" role="switch" id="switch"><label for="switch">${block.label}</label>
<div class="off">${block.off.map(render)}</div><div class="on">${block.on.map(render)}</div></div>\n`;
  }
}

export interface Shell {
  title: string;
  subtitle: string;
  /** More rules, after the shared style sheet. */
  style?: Markup;
  body: Markup;
  /** A module of ours. It is not escaped, so it must hold no text from elsewhere. */
  script?: string;
}

/** What a served page has beyond a file. */
export interface Site extends Links {
  style: Markup;
  /** It stands above the title. */
  navigation: Markup;
}

let site: Site | undefined;

/** The pages that `draw` makes are part of a site. It must not be asynchronous. */
export function onSite<T>(served: Site, draw: () => T): T {
  site = served;
  try {
    return withLinks(served, draw);
  } finally {
    site = undefined;
  }
}

/** A whole page. */
export function pageShell({ title, subtitle, style, body, script }: Shell): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyFor(script)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${STYLE}${style}${site?.style}</style>
</head>
<body>${site?.navigation}
<header><h1>${prose(title)}</h1><p>${prose(subtitle)}</p></header>
<main>
${body}
</main>${script && html`<script type="module">${new Markup(script)}</script>`}
</body>
</html>
`.source;
}

export function pageHtml(page: Page): string {
  const { title, subtitle, sections } = page;
  const findings = findingsOf(page).map(
    ({ headline, detail }) => html`<li><strong>${prose(headline)}</strong> ${prose(detail)}</li>\n`,
  );
  const body = html`<ul id="findings" aria-label="Findings">${findings}</ul>
<nav>${sections.map((section) => html`<a href="#${section.id}">${section.title}</a>`)}</nav>
${sections.map((section) => html`<section id="${section.id}"><h2>${section.title}</h2>\n${section.blocks.map(render)}</section>\n`)}`;
  return pageShell({ title, subtitle, body });
}
