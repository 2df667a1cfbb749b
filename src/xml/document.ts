import type { XmlElement } from './element.js';

export interface XmlFault {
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
}
