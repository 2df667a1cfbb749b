import { toPrintable } from '../printable.js';
import { type Conclusion, type Fact, joinSentences, type Tone } from '../wording.js';
import { padEnd, padStart, widthOf, wrap } from './columns.js';

export interface TextStyle {
  colour: boolean;
  /** In columns. */
  width: number;
  /** Leave nothing out, however long it makes the report. */
  verbose?: boolean;
}

type Ink = Tone | 'strong';
type LabelOptions = { indent?: number; labelWidth?: number; labelInk?: Ink };

export interface Column {
  heading: string;
  /** Numbers are set to the right. */
  right?: boolean;
}

const SGR: Record<Ink, string> = { good: '1;32', bad: '1;31', caution: '1;33', quiet: '2', strong: '1' };
const GAP = '  ';
const MAX_LABEL_WIDTH = 30;
const MIN_TEXT_WIDTH = 16;

/**
 * Lines for a terminal. All text goes through here, which makes it printable.
 * Only a name that is too long passes the width: the terminal wraps it, and it can still be copied and searched for.
 */
export class TextPage {
  readonly #lines: string[] = [];

  constructor(readonly style: TextStyle) {}

  #paint(text: string, ink: Ink | undefined): string {
    return ink && this.style.colour && text !== '' ? `\u001b[${SGR[ink]}m${text}\u001b[0m` : text;
  }

  #wrap(text: string, indent: number): string[] {
    return wrap(toPrintable(text), Math.max(MIN_TEXT_WIDTH, this.style.width - indent));
  }

  /** How many of a long list to show. */
  limit(count: number): number {
    return this.style.verbose ? Number.POSITIVE_INFINITY : count;
  }

  blank(): void {
    if (this.#lines.at(-1)) this.#lines.push('');
  }

  text(text: string, indent = 0, ink?: Ink): void {
    for (const line of this.#wrap(text, indent)) this.#lines.push(' '.repeat(indent) + this.#paint(line, ink));
  }

  heading(text: string): void {
    this.blank();
    this.text(text, 0, 'strong');
  }

  /** A heading with a line under it, for what must stand out without colour. */
  title(text: string): void {
    this.heading(text);
    this.#lines.push('-'.repeat(Math.min(this.style.width, widthOf(toPrintable(text)))));
  }

  /** Writes text beside a label. The text goes below the label if a word of it needs more room. */
  labelled(label: string, text: string, { indent = 0, labelWidth = 0, labelInk }: LabelOptions = {}): void {
    const name = toPrintable(label);
    const hang = indent + Math.max(labelWidth, widthOf(name)) + GAP.length;
    const room = this.style.width - hang;
    const isCramped = (word: string): boolean => widthOf(word) > room;
    if (room < MIN_TEXT_WIDTH || toPrintable(text).split(' ').some(isCramped)) {
      this.text(label, indent, labelInk);
      this.text(text, indent + 2);
      return;
    }
    const first = ' '.repeat(indent) + this.#paint(name, labelInk) + ' '.repeat(hang - indent - widthOf(name));
    for (const [i, line] of this.#wrap(text, hang).entries()) {
      this.#lines.push(((i === 0 ? first : ' '.repeat(hang)) + line).trimEnd());
    }
  }

  facts(facts: Fact[], indent = 2): void {
    const labelWidth = facts.reduce((max, { label }) => Math.max(max, Math.min(MAX_LABEL_WIDTH, widthOf(label))), 0);
    for (const { label, value, tone } of facts) this.labelled(label, value, { indent, labelWidth, labelInk: tone });
  }

  /** Writes a name whole, even one with spaces: beside its label, or below it if only that makes it fit. */
  named(label: string, name: string, ink: Ink): void {
    const text = toPrintable(name);
    const { width } = this.style;
    if (widthOf(label + GAP + text) <= width || widthOf(GAP + text) > width) this.row(label, ink, name, '');
    else this.#lines.push(this.#paint(label, ink), GAP + text);
  }

  /** Writes a label and a whole name in one line. The note goes below them if there is no room beside them. */
  row(label: string, ink: Ink, name: string, note: string): void {
    const start = this.#paint(label, ink) + GAP + toPrintable(name);
    const fits = widthOf(toPrintable([label, name, note].join(GAP))) <= this.style.width;
    this.#lines.push((fits ? start + GAP + toPrintable(note) : start).trimEnd());
    if (!fits && note) this.text(note, widthOf(label) + GAP.length, ink);
  }

  /** If the table is too wide, each cell of the last column goes below its row, so that file names stay whole. */
  table(columns: Column[], rows: string[][], indent = 2): void {
    const cells = [columns.map(({ heading }) => heading), ...rows].map((row) => row.map(toPrintable));
    const widths = columns.map((_, i) => cells.reduce((max, row) => Math.max(max, widthOf(row[i] ?? '')), 0));
    const fits = widths.reduce((total, width) => total + width + GAP.length, indent - GAP.length) <= this.style.width;
    for (const [n, row] of cells.entries()) {
      const padded = row.map((cell, i) => (columns[i]?.right ? padStart : padEnd)(cell, widths[i] ?? 0));
      const ink = n === 0 ? 'quiet' : undefined;
      this.text((fits ? padded : padded.slice(0, -1)).join(GAP).trimEnd(), indent, ink);
      const last = row.at(-1);
      if (!fits && n > 0 && last) this.#lines.push(' '.repeat(indent + 2) + last);
    }
  }

  /**
   * The end of a report. Its last line stands alone, for `tail -1`: it has the word, what limits a pass, what is needed
   * to play, and as many of the first sentences as fit. The other sentences go above it.
   */
  conclude({ word, tone, text, brief, needs, caveats = [] }: Conclusion): void {
    const sentences = toPrintable(text).split(/(?<=\.) (?=[A-Z\d])/);
    const join = (count: number): string => {
      const kept = sentences.slice(0, count).join(' ');
      const limits = caveats.flatMap(([sentence, short]) => (kept.includes(sentence) ? [] : short));
      return joinSentences(kept || brief, ...limits, needs);
    };
    let count = sentences.length;
    while (count > (needs || brief ? 0 : 1) && widthOf(word + GAP + join(count)) > this.style.width) count--;
    this.blank();
    this.#lines.push(this.#paint('='.repeat(this.style.width), tone));
    if (count < sentences.length) this.text(sentences.slice(count).join(' '));
    this.#lines.push((this.#paint(word, tone) + GAP + join(count)).trimEnd());
  }

  toString(): string {
    return `${this.#lines.join('\n')}\n`;
  }
}
