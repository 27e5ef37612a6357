import { escapeMarkdown } from '../render.js';
import type { Block, Grid, Page } from './model.js';
import { findingsOf } from './model.js';

/** A longer table of a chart's numbers is for looking things up, not for reading. */
const MOST_CHART_ROWS = 25;

function table({ columns, rows }: Grid): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return [
    line(columns.map(({ label }) => escapeMarkdown(label))),
    line(columns.map(({ kind }) => (kind === 'number' ? '---:' : '---'))),
    ...rows.map((row) => line(row.map(escapeMarkdown))),
  ].join('\n');
}

function titled({ title, note }: { title: string; note?: string }, grid: Grid): string[] {
  return [title && `### ${escapeMarkdown(title)}`, escapeMarkdown(note ?? ''), table(grid)].filter(Boolean);
}

function paragraphs(block: Block): string[] {
  switch (block.type) {
    case 'text':
      return [escapeMarkdown(block.text)];
    case 'table':
      return titled(block, block.grid);
    case 'figure': {
      const { numbers, chart } = block;
      if (chart.type === 'stack' || chart.type === 'levels' || numbers.rows.length === 0) return [];
      const rows = numbers.rows.slice(0, MOST_CHART_ROWS);
      const cut = rows.length < numbers.rows.length ? [`These are the first ${rows.length} rows.`] : [];
      return [...titled({ title: block.title, note: block.note }, { ...numbers, rows }), ...cut];
    }
    case 'switch':
      return block.off.flatMap(paragraphs);
    case 'fold':
      return [];
  }
}

export function pageMarkdown(page: Page): string {
  const findings = findingsOf(page).map(({ headline, detail }) =>
    `- **${escapeMarkdown(headline)}** ${escapeMarkdown(detail)}`.trimEnd(),
  );
  const sections = page.sections.flatMap(({ title, blocks }) => [`## ${title}`, ...blocks.flatMap(paragraphs)]);
  return `${[`# ${escapeMarkdown(page.title)}`, page.subtitle, '## Findings', findings.join('\n'), ...sections].join('\n\n')}\n`;
}
