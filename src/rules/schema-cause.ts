// One cause, one finding: what follows from a fault of structure goes `behind` the finding for that fault.
import type { Document } from '../package/model.js';
import type { XmlElement } from '../xml/element.js';
import { schemaOf } from '../xml/models/index.js';
import type { TextModel } from '../xml/models/types.js';
import { validate } from '../xml/validate.js';
import { XML_SCHEMA } from './delivery/xml.js';

const flawsByRoot = new WeakMap<XmlElement, Set<string>>();

/** It is asked for only when there is another finding, so a good document is validated once. */
function findFlaws(root: XmlElement): Set<string> {
  const known = flawsByRoot.get(root);
  if (known) return known;
  const flaws = new Set<string>();
  const schema = schemaOf(root);
  if (schema) {
    validate(root, schema, ({ kind, places = [] }) => {
      if (kind === 'invalid') for (const place of places) flaws.add(place);
    });
  }
  flawsByRoot.set(root, flaws);
  return flaws;
}

/** The code to go behind, if a document has a flaw at a `Parent/Child` that matches. */
export function structureCause(root: XmlElement | undefined, places: RegExp): string | undefined {
  return root && [...findFlaws(root)].some((place) => places.test(place)) ? XML_SCHEMA.code : undefined;
}

/** The code to go behind, if one of a package's own documents has this value where it must be of that type. */
export function valueCause({ value }: TextModel, text: string | undefined): string | undefined {
  return text === undefined || value.accepts(text) ? undefined : XML_SCHEMA.code;
}

const ENTRIES = /\/(AssetList|Asset|ChunkList|Chunk|Path)$|^Asset\/(Id|\*)$|^AssetList\//;

/** The code to go behind, if an entry of one of these lists is broken: it may be the one that is missed. */
export function entryCause(...lists: ({ document: Document } | undefined)[]): string | undefined {
  return lists.map((list) => structureCause(list?.document.xml.root, ENTRIES)).find(Boolean);
}
