// One cause, one finding. These functions give the `causedBy` of a finding that another finding may explain.

import { memoize } from '../base/collections.js';
import type { Document } from '../package/model.js';
import type { XmlElement } from '../xml/element.js';
import { findSchema } from '../xml/models/index.js';
import type { TextModel } from '../xml/models/types.js';
import { validate } from '../xml/validate.js';
import type { FileLocation, FindingCause } from './rule.js';

/** Any finding with this code, in any file. Nothing, if there is no code. */
export function toCauses(code: string | undefined): FindingCause[] {
  return code ? [{ code }] : [];
}

/** Any finding with one of these codes in this file. */
export function toFileCauses({ file, package: original }: FileLocation, codes: string[]): FindingCause[] {
  return codes.map((code) => ({ code, file, package: original }));
}

/** The findings that say that a file is a bad copy. A wrong size with another action is a fault of the packing list. */
export function toBadCopyCauses({ file, package: original }: FileLocation): FindingCause[] {
  return ['file.size', 'file.hash'].map((code) => ({ code, file, package: original, action: 'recopy' }));
}

/** The schema's finding, if this text is not a valid value of this type. */
export function findValueCauses({ value }: TextModel, text: string | undefined): FindingCause[] {
  return text === undefined || value.accepts(text) ? [] : toCauses('xml.schema');
}

/** Runs only when there is another finding, so a good document is still validated only once. */
const findInvalidPlaces = memoize((root: XmlElement): string[] => {
  const invalid = new Set<string>();
  const schema = findSchema(root);
  if (schema) {
    validate(root, schema, ({ kind, places = [] }) => {
      if (kind === 'invalid') for (const place of places) invalid.add(place);
    });
  }
  return [...invalid];
});

/** The schema's finding, if the document is invalid at a `Parent/Child` that matches `places`. */
export function findStructureCauses(root: XmlElement | undefined, places: RegExp): FindingCause[] {
  return root && findInvalidPlaces(root).some((place) => places.test(place)) ? toCauses('xml.schema') : [];
}

const ENTRY_PLACES = /\/(AssetList|Asset|ChunkList|Chunk|Path)$|^Asset\/(Id|\*)$|^AssetList\//;

/** The schema's finding, if one of these lists has a broken entry. That may be the entry that seems to be missing. */
export function findEntryCauses(...lists: ({ document: Document } | undefined)[]): FindingCause[] {
  return (
    lists.map((list) => findStructureCauses(list?.document.xml.root, ENTRY_PLACES)).find(({ length }) => length) ?? []
  );
}
