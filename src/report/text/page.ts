import { toPrintable } from '../printable.js';
import type { Conclusion, Fact, Tone } from '../wording.js';
import { elide, padEnd, padStart, widthOf, wrap } from './columns.js';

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

/** Lines for a terminal. All text goes through here, which makes it printable and keeps it inside the width. */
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

  /** Writes text beside a label. The text goes below the label if that avoids breaking a word. */
  labelled(label: string, text: string, { indent = 0, labelWidth = 0, labelInk }: LabelOptions = {}): void {
    const name = toPrintable(label);
    const hang = indent + Math.max(labelWidth, widthOf(name)) + GAP.length;
    const room = this.style.width - hang;
    const isCramped = (word: string): boolean => widthOf(word) > room && widthOf(word) <= this.style.width - indent - 2;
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

  /** Writes exactly one line. If there is no room, the name is shortened and the note is dropped. */
  row(label: string, ink: Ink, name: string, note: string): void {
    const room = this.style.width - widthOf(label) - GAP.length;
    const text = elide(toPrintable(name), room);
    const whole = text + GAP + toPrintable(note);
    this.#lines.push(this.#paint(label, ink) + GAP + (widthOf(whole) <= room ? whole : text).trimEnd());
  }

  /** A cell of the last column that does not fit goes on a line of its own, so that file names stay whole. */
  table(columns: Column[], rows: string[][], indent = 2): void {
    const cells = [columns.map(({ heading }) => heading), ...rows].map((row) => row.map(toPrintable));
    const widths = columns.map((_, i) => cells.reduce((max, row) => Math.max(max, widthOf(row[i] ?? '')), 0));
    for (const [n, row] of cells.entries()) {
      const padded = row.map((cell, i) => (columns[i]?.right ? padStart : padEnd)(cell, widths[i] ?? 0));
      const whole = padded.join(GAP).trimEnd();
      const ink = n === 0 ? 'quiet' : undefined;
      if (indent + widthOf(whole) <= this.style.width) this.text(whole, indent, ink);
      else {
        this.text(padded.slice(0, -1).join(GAP).trimEnd(), indent, ink);
        const last = row.at(-1) ?? '';
        this.text(last, Math.max(indent + 2, this.style.width - Math.max(MIN_TEXT_WIDTH, widthOf(last))), ink);
      }
    }
  }

  /** The end of a report. Its last line holds the word itself, for `tail -1`. */
  conclude({ word, tone, text }: Conclusion): void {
    this.blank();
    this.#lines.push(this.#paint('='.repeat(this.style.width), tone));
    const fits = word.length + GAP.length + widthOf(toPrintable(text)) <= this.style.width;
    if (!fits) this.text(text);
    this.#lines.push(this.#paint(word, tone) + (fits ? GAP + toPrintable(text) : ''));
  }

  toString(): string {
    return `${this.#lines.join('\n')}\n`;
  }
}
