// Reads a subtitle document that is given by itself, and says what it holds.

import type { CueSummary, SubtitleSummary } from '../../api/verify.js';
import { ReelcheckError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { readStart } from '../../storage/source.js';
import type { Storage, StoredFile } from '../../storage/types.js';
import type { XmlDocument } from '../../xml/document.js';
import { descendants, idOf, readVisibleLines, textOf, XML_LANG, type XmlElement } from '../../xml/element.js';
import { parseXml } from '../../xml/parse.js';
import { SNIFF_LENGTH, sniff } from '../sniff.js';
import { dialectOf, readCues, summarizeCue } from './cues.js';
import { findReferences, isTtml } from './references.js';

/** In IMSC, a cue is a paragraph, or a division that shows an image. Times that it inherits are not followed. */
function listTtmlCues(root: XmlElement): CueSummary[] {
  const cues = [...descendants(root)].flatMap((element) => {
    const { name, attributes, children } = element;
    const images = [
      ...Object.entries(attributes).flatMap(([key, value]) => (key.endsWith('backgroundImage') ? value : [])),
      ...children.flatMap((each) => (each.name === 'image' ? (each.attributes.src ?? '') : [])),
    ];
    if (name !== 'p' && (name !== 'div' || images.length === 0)) return [];
    const text = name === 'p' ? readVisibleLines(element).join('\n') : '';
    return { timeIn: attributes.begin ?? null, timeOut: attributes.end ?? null, text, images };
  });
  return cues.map((cue, index) => ({ number: String(index + 1), ...cue }));
}

export function summarizeSubtitle(root: XmlElement): SubtitleSummary {
  const standard = isTtml(root) ? 'imf' : (dialectOf(root) ?? 'smpte');
  const cues = standard === 'imf' ? listTtmlCues(root) : readCues(root).map(summarizeCue);
  const references = findReferences(root);
  return {
    standard,
    id: idOf(root) ?? idOf(root, 'SubtitleID') ?? null,
    title: textOf(root, 'ContentTitleText') ?? textOf(root, 'MovieTitle') ?? null,
    reel: textOf(root, 'ReelNumber') ?? null,
    language: textOf(root, 'Language') ?? root.attributes[XML_LANG] ?? null,
    cueCount: cues.length,
    fonts: references.filter(({ what }) => what === 'font').map(({ target }) => target),
    imageCount: references.filter(({ what }) => what === 'image').length,
    cues,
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
