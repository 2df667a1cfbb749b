// Keeps what the rules need of a timed-text file: its document, and the facts of each font and image.
import { LimitError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { count, fields, flag, listOf, optional, text } from '../../base/shape.js';
import { IRREGULAR } from '../../mxf/facts.js';
import { seal } from '../encryption/seal.js';
import type { FrameParser, ValueView } from '../value-parser.js';
import { RESOURCE_SHAPE, type ResourceFacts, readResource } from './resource.js';

export interface TimedTextFacts {
  /** In base64. */
  document?: string;
  /** The file is encrypted, so the document is too: facts go into journals and through queues. */
  isSealed?: boolean;
  /** `offset` is that of the packet. A resource of no known kind has no `facts`. */
  resources: { offset: number; facts?: ResourceFacts }[];
}

export const TIMED_TEXT_SHAPE = fields({
  document: optional(text),
  isSealed: optional(flag),
  resources: listOf(fields({ offset: count, facts: optional(RESOURCE_SHAPE) })),
});

export class TimedTextReader {
  readonly facts: TimedTextFacts = { resources: [] };
  readonly #key: string | undefined;
  #cmapRoom: number = LIMITS.cmapBytes;

  /** `key` is the file's content key, if it is encrypted. */
  constructor(key: string | undefined) {
    this.#key = key;
  }

  *readDocument(view: ValueView, length: number): FrameParser {
    if (this.facts.document !== undefined)
      return { ...IRREGULAR, message: 'The timed-text file holds a second document, which was not checked.' };
    if (length > LIMITS.xmlBytes) throw new LimitError('its timed-text document is larger than 64 MiB');
    const bytes = yield* view.take(0, length);
    this.facts.document = (this.#key === undefined ? bytes : seal(bytes, this.#key)).toString('base64');
    if (this.#key !== undefined) this.facts.isSealed = true;
    return undefined;
  }

  *readResource(view: ValueView, length: number, offset: number): FrameParser {
    const facts = yield* readResource(view, length, this.#cmapRoom);
    this.#cmapRoom -= Buffer.byteLength(facts?.cmap ?? '', 'base64');
    this.facts.resources.push({ offset, facts });
    return undefined;
  }
}
