import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import { MalformedError } from './document.js';
import { endsLine } from './encoding.js';

/** libxml2 builds everything that a DOCTYPE declares, at many times its size. No package needs any of it. */
const MAX_DOCTYPE_KIB = 64;

const [OPEN, CLOSE, SLASH, BANG, QUERY, QUOTE, APOSTROPHE, BRACKET] = Buffer.from('<>/!?"\'[');

interface Prescan {
  /** The line on which each element starts, in document order. libxml2 stops counting at 65,535. */
  lines: number[];
  /** The line that the text ends on, if it ends inside an element or a tag. */
  cutAt?: number;
}

/**
 * Skims the markup of a UTF-8 document before the parser builds anything, and refuses a document that declares
 * entities or is past a limit. The parser decides whether it is well formed.
 */
export function prescan(bytes: Buffer): Prescan {
  return new Prescanner(bytes).run();
}

class Prescanner {
  readonly #bytes: Buffer;
  readonly #lines: number[] = [];
  #at = 0;
  #line = 1;
  #depth = 0;
  #nodes = 0;
  #declared = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  run(): Prescan {
    const bytes = this.#bytes;
    let whole = true;
    while (this.#at < bytes.length) {
      if (bytes[this.#at] === OPEN) whole = this.#skipMarkup();
      else this.#step();
    }
    return { lines: this.#lines, cutAt: whole && this.#depth <= 0 ? undefined : this.#line };
  }

  /** Skips one piece of markup. Like the other `skip` methods, it returns whether the end was found. */
  #skipMarkup(): boolean {
    const second = this.#bytes[this.#at + 1];
    if (second === SLASH) {
      this.#depth--;
      return this.#skipTag();
    }
    this.#countNode();
    if (second === QUERY) return this.#skipThrough('<?', '?>');
    if (second === BANG) return this.#skipDeclaration();
    if (this.#depth >= LIMITS.xmlDepth) {
      throw new LimitError(`Its XML elements are nested deeper than the limit of ${LIMITS.xmlDepth} levels.`);
    }
    this.#lines.push(this.#line);
    const whole = this.#skipTag();
    if (this.#bytes[this.#at - 2] !== SLASH) this.#depth++;
    return whole;
  }

  #skipDeclaration(): boolean {
    const start = this.#bytes.toString('latin1', this.#at, this.#at + 9);
    if (start.startsWith('<!--')) return this.#skipThrough('<!--', '-->');
    if (start === '<![CDATA[') return this.#skipThrough(start, ']]>');
    if (start.startsWith('<!ENTITY')) {
      throw new MalformedError('it declares entities, which are unsafe to expand', this.#line);
    }
    const from = this.#at;
    const whole = this.#skipTag();
    this.#declared += this.#at - from;
    // After the first element this is not a real declaration, and the parser will say so.
    if (this.#lines.length === 0 && this.#declared > MAX_DOCTYPE_KIB * 1024) {
      throw new LimitError(`Its XML document type is larger than the limit of ${MAX_DOCTYPE_KIB} KiB.`);
    }
    return whole;
  }

  /** Skips to `>`, or to the `[` that starts the declarations of a DOCTYPE. */
  #skipTag(): boolean {
    const bytes = this.#bytes;
    let quote: number | undefined;
    for (this.#at++; this.#at < bytes.length; ) {
      const byte = bytes[this.#at];
      this.#step();
      if (quote !== undefined) {
        if (byte === quote) quote = undefined;
      } else if (byte === CLOSE || byte === BRACKET) {
        return true;
      } else if (byte === QUOTE || byte === APOSTROPHE) {
        quote = byte;
        this.#countNode();
      }
    }
    return false;
  }

  #skipThrough(opening: string, closing: string): boolean {
    const found = this.#bytes.indexOf(closing, this.#at + opening.length);
    const end = found < 0 ? this.#bytes.length : found + closing.length;
    while (this.#at < end) this.#step();
    return found >= 0;
  }

  #step(): void {
    if (endsLine(this.#bytes, this.#at++)) this.#line++;
  }

  #countNode(): void {
    if (++this.#nodes <= LIMITS.xmlNodes) return;
    const limit = formatNumber(LIMITS.xmlNodes);
    throw new LimitError(`Its XML has more elements and attributes than the limit of ${limit}.`);
  }
}
