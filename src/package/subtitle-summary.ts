// Reads a subtitle document that is given by itself, and says what it holds.
import type { SubtitleSummary } from '../api/verify.js';
import { ReelcheckError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import type { XmlDocument } from '../xml/document.js';
import { descendants, idOf, textOf, XML_LANG, type XmlElement } from '../xml/element.js';
import { parseXml } from '../xml/parse.js';
import { SNIFF_LENGTH, sniff } from './sniff.js';
import { findReferences, isTtml } from './subtitle.js';

export function summarizeSubtitle(root: XmlElement): SubtitleSummary {
  const standard = isTtml(root) ? 'imf' : root.name === 'DCSubtitle' ? 'interop' : 'smpte';
  // In IMSC, a cue is a paragraph, or a division that shows an image.
  const isCue = ({ name, attributes, children }: XmlElement): boolean =>
    standard === 'imf'
      ? name === 'p' ||
        (name === 'div' &&
          (Object.keys(attributes).some((each) => each.endsWith('backgroundImage')) ||
            children.some((each) => each.name === 'image')))
      : name === 'Subtitle';
  const references = findReferences(root);
  return {
    standard,
    id: idOf(root) ?? idOf(root, 'SubtitleID') ?? null,
    title: textOf(root, 'ContentTitleText') ?? textOf(root, 'MovieTitle') ?? null,
    reel: textOf(root, 'ReelNumber') ?? null,
    language: textOf(root, 'Language') ?? root.attributes[XML_LANG] ?? null,
    cueCount: [...descendants(root)].filter(isCue).length,
    fonts: references.filter(({ what }) => what === 'font').map(({ target }) => target),
    imageCount: references.filter(({ what }) => what === 'image').length,
  };
}

/** Gives nothing if the file is no subtitle document. */
export async function tryReadSubtitle(storage: Storage, file: StoredFile): Promise<XmlDocument | undefined> {
  const head = await readStart(storage, file, SNIFF_LENGTH);
  const kind = sniff(head);
  const mayBeTtml = kind === 'other' && /<([\w.-]+:)?tt[\s>]/.test(head.toString('latin1').replaceAll('\0', ''));
  if (kind !== 'subtitle' && !mayBeTtml) return undefined;
  if (file.size > LIMITS.xmlBytes)
    throw new ReelcheckError(`${file.location} is larger than 64 MiB, the limit for XML.`);
  const xml = await parseXml(await readStart(storage, file));
  return kind === 'subtitle' || !xml.root || isTtml(xml.root) ? xml : undefined;
}
