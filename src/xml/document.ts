import type { XmlElement } from './element.js';
import type { SignatureFacts } from './signature/facts.js';

export interface XmlFault {
  /** What is wrong, as a clause that can follow a colon, with no full stop. */
  message: string;
  line?: number;
}

/** What parsing found. Exactly one of `root` and `malformed` is there. */
export interface XmlDocument {
  root?: XmlElement;
  /** Why it is not XML that can be used. */
  malformed?: XmlFault;
  /** The encoding that the bytes are in, such as `UTF-8`. */
  encoding: string;
  /** The namespaces that were declared with white space around them, trimmed, each where it is first declared. */
  paddedNamespaces?: { namespace: string; line: number }[];
  /** Present for a playlist, a packing list or a KDM that has a Signature. */
  signature?: SignatureFacts;
}

/** Ends a parse. It never leaves `parseXml`, which returns it as data. */
export class MalformedError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}
