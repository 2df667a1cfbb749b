// The page, and the pieces that all three HTML reports are made of.

import { createStamp, type ReportStamp } from '../../base/stamp.js';
import { formatNumber } from '../../base/words.js';

import { type Fragment, Markup, markup } from '../markup.js';
import { type Conclusion, type Fact, formatStamp, type Tone } from '../wording.js';
import { STYLE } from './style.js';

const SIGNS: Record<Tone, string> = { good: '✓ ', bad: '✕ ', caution: '! ', quiet: '' };

/** Even if a package did inject markup, the page could run nothing and fetch nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

interface HtmlPage {
  command: string;
  conclusion: Conclusion;
  /** The film's, if the report is of one. */
  title?: string;
  /** What the report is about, a line each. */
  subjects: string[];
  body: Fragment;
  stamp?: ReportStamp;
}

export function renderPage({ command, conclusion, title, subjects, body, stamp = createStamp() }: HtmlPage): string {
  const { word, tone, text, needs } = conclusion;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${word}: ${title ?? subjects[0] ?? `reelcheck ${command}`}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header class="${tone}">
<h1>${SIGNS[tone]}${word}</h1>
<p>${text}${needs && markup` <b>${needs}</b>`}</p>
${title && markup`<p class="title">${title}</p>\n`}${subjects.map((subject) => markup`<p class="subject">${subject}</p>\n`)}</header>
<main>
${body}</main>
<footer>${formatStamp(stamp)}</footer>
</body>
</html>
`.source;
}

export function renderTag(word: string, tone: Tone): Markup {
  return markup`<span class="tag ${tone}">${word}</span>`;
}

export function renderFacts(facts: Fact[]): Fragment {
  // Hashes and identifiers are compared letter by letter.
  const shown = (value: string): Fragment =>
    /^(urn:\S+|[\w+/]{20,}=+)$/.test(value) ? markup`<code>${value}</code>` : value;
  const entries = facts.map(
    ({ label, value, tone }) => markup`<dt class="${tone}">${label}</dt><dd>${shown(value)}</dd>\n`,
  );
  return facts.length > 0 && markup`<dl>\n${entries}</dl>\n`;
}

export function renderNote(text: string): Markup {
  return markup`<p class="note">${text}</p>\n`;
}

/** Says that a list was cut, which keeps the page small enough to mail. */
export function noteOmitted(count: number, what: string): Fragment {
  return count > 0 && renderNote(`Not shown: ${formatNumber(count)} more ${what}. The JSON report has them all.`);
}

/** On a phone, each row of a table of many columns becomes a card. */
export function renderTable(headings: string[], rows: Fragment[][], cards = headings.length > 3): Fragment {
  const cell = (content: Fragment, i: number): Markup =>
    cards ? markup`<td data-label="${headings[i]}"><div>${content}</div></td>` : markup`<td>${content}</td>`;
  const head = markup`<thead><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr></thead>`;
  const body = rows.map((row) => markup`<tr>${row.map(cell)}</tr>\n`);
  return rows.length > 0 && markup`<table class="${cards && 'cards'}">\n${head}\n<tbody>\n${body}</tbody></table>\n`;
}

/** At most `max` items, in their order. The items that matter are dropped last. */
export function pick<T>(items: T[], max: number, matters: (item: T) => boolean): T[] {
  if (items.length <= max) return items;
  const kept = new Set([...items.filter(matters), ...items.filter((item) => !matters(item))].slice(0, max));
  return items.filter((item) => kept.has(item));
}

/** A page stops adding drawings once it is this long, and says so. */
const MAX_PAGE_CHARACTERS = 1_200_000;

/** What is left of a page's room for drawings. */
export class PageBudget {
  #left = MAX_PAGE_CHARACTERS;

  get isSpent(): boolean {
    return this.#left <= 0;
  }

  /** Draws the items while there is room. */
  draw<T>(items: T[], draw: (item: T) => Fragment): Fragment[] {
    const drawn: Fragment[] = [];
    for (const item of items) {
      if (this.isSpent) break;
      const content = markup`${draw(item)}`;
      this.#left -= content.source.length;
      drawn.push(content);
    }
    return drawn;
  }
}
