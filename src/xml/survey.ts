import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import { Malformed } from './document.js';
import { endsLine } from './encoding.js';

/** libxml2 builds all that a document type declares, at many times its size. No package needs any of it. */
const MAX_DECLARED_KIB = 64;

const [OPEN, CLOSE, SLASH, BANG, QUERY, QUOTE, APOSTROPHE, BRACKET] = Buffer.from('<>/!?"\'[');

export interface Survey {
  /** Where each element starts, in document order. libxml2 stops counting at 65,535. */
  lines: number[];
  /** The line that the text ends on, if it ends inside an element or a tag. */
  cutAt?: number;
}

/**
 * Skims the markup of a UTF-8 document, so that one that declares entities or is past a limit is refused before
 * anything is built. Whether it is well formed is for the parser to say.
 */
export function survey(bytes: Buffer): Survey {
  return new Surveyor(bytes).run();
}

class Surveyor {
  private readonly lines: number[] = [];
  private at = 0;
  private line = 1;
  private depth = 0;
  private nodes = 0;
  private declared = 0;

  constructor(private readonly bytes: Buffer) {}

  run(): Survey {
    const { bytes, lines } = this;
    let whole = true;
    while (this.at < bytes.length) {
      if (bytes[this.at] === OPEN) whole = this.markup();
      else this.step();
    }
    return { lines, cutAt: whole && this.depth <= 0 ? undefined : this.line };
  }

  /** Passes one piece of markup, and says whether its end was there. */
  private markup(): boolean {
    const second = this.bytes[this.at + 1];
    if (second === SLASH) {
      this.depth--;
      return this.tag();
    }
    this.count();
    if (second === QUERY) return this.through('<?', '?>');
    if (second === BANG) return this.declaration();
    if (this.depth >= LIMITS.xmlDepth) {
      throw new LimitError(`Its XML elements are nested deeper than the limit of ${LIMITS.xmlDepth} levels.`);
    }
    this.lines.push(this.line);
    const whole = this.tag();
    if (this.bytes[this.at - 2] !== SLASH) this.depth++;
    return whole;
  }

  private declaration(): boolean {
    const start = this.bytes.toString('latin1', this.at, this.at + 9);
    if (start.startsWith('<!--')) return this.through('<!--', '-->');
    if (start === '<![CDATA[') return this.through(start, ']]>');
    if (start.startsWith('<!ENTITY')) {
      throw new Malformed('it declares entities, which are unsafe to expand', this.line);
    }
    const from = this.at;
    const whole = this.tag();
    this.declared += this.at - from;
    // Once an element has begun, it is no declaration, and the parser will say so.
    if (this.lines.length === 0 && this.declared > MAX_DECLARED_KIB * 1024) {
      throw new LimitError(`Its XML document type is larger than the limit of ${MAX_DECLARED_KIB} KiB.`);
    }
    return whole;
  }

  /** Up to `>`, or to the `[` after which a document type has its own declarations. */
  private tag(): boolean {
    const { bytes } = this;
    let quote: number | undefined;
    for (this.at++; this.at < bytes.length; ) {
      const byte = bytes[this.at];
      this.step();
      if (quote !== undefined) {
        if (byte === quote) quote = undefined;
      } else if (byte === CLOSE || byte === BRACKET) {
        return true;
      } else if (byte === QUOTE || byte === APOSTROPHE) {
        quote = byte;
        this.count();
      }
    }
    return false;
  }

  private through(opening: string, closing: string): boolean {
    const found = this.bytes.indexOf(closing, this.at + opening.length);
    const end = found < 0 ? this.bytes.length : found + closing.length;
    while (this.at < end) this.step();
    return found >= 0;
  }

  private step(): void {
    if (endsLine(this.bytes, this.at++)) this.line++;
  }

  private count(): void {
    if (++this.nodes > LIMITS.xmlNodes) {
      throw new LimitError(
        `Its XML has more elements and attributes than the limit of ${formatNumber(LIMITS.xmlNodes)}.`,
      );
    }
  }
}
