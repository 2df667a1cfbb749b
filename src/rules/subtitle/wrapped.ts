// Timed text in an MXF file (ST 429-5): the document against the descriptor, and the descriptor against the streams.

import { createHash } from '#platform';
import type { TimedTextFormat } from '../../api/track.js';
import { quote } from '../../base/words.js';
import { formatUuid } from '../../mxf/bytes.js';
import type { MxfFacts } from '../../mxf/facts.js';
import { findReferences, isTtml, type SubtitleReference } from '../../package/subtitle/references.js';
import type { XmlDocument } from '../../xml/document.js';
import { idOf, normalizeId, type XmlElement } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { listFaults, locateAsset, type TrackFile } from '../asset-facts.js';
import { findValueCauses, toBadCopyCauses } from '../causes.js';
import { XML_MALFORMED } from '../delivery/xml.js';
import { type Context, createFinding, type FindingDetails, type RawFinding, WARNING } from '../rule.js';
import { MXF_FORM } from '../track-file/mxf.js';
import { capFindings, SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';

type Details = Omit<FindingDetails, 'message'>;

const URL_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** The type 5 UUID (RFC 4122) under which IMF stores a resource that the document knows by name. */
function toNameUuid(name: string): string {
  const bytes = createHash('sha1').update(URL_NAMESPACE).update(name).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return formatUuid(bytes.toString('hex', 0, 16));
}

function* checkStreams({ resources }: TimedTextFormat, mxf: MxfFacts, shared: Details): Iterable<RawFinding> {
  // In a file that is cut short or malformed, that fault explains a missing stream.
  if (listFaults(mxf).some(({ kind, outsideDcp }) => kind === 'truncated' || (kind === 'malformed' && !outsideDcp)))
    return;
  const sizes = new Map(mxf.streams.map(({ streamId, size, packets }) => [streamId, packets > 1 || size]));
  for (const { id, mimeType = '', streamId = -1 } of resources) {
    const size = sizes.get(streamId);
    if (size) continue;
    const what = mimeType.startsWith('image/') ? 'image' : mimeType.includes('font') ? 'font' : 'resource';
    const state = size === 0 ? 'it is empty' : 'the file does not hold it';
    const message = `The descriptor lists the ${what} ${id}, but ${state}.`;
    yield createFinding(SUBTITLE_RESOURCE, { ...shared, message });
  }
}

function* checkReferences(root: XmlElement, format: TimedTextFormat, shared: Details): Iterable<RawFinding> {
  const held = new Set(format.resources.map(({ id }) => id));
  const references = findReferences(root);
  const isName = ({ target }: SubtitleReference): boolean =>
    isTtml(root) && !normalizeId(target).startsWith('urn:uuid:');
  const isHeld = (reference: SubtitleReference): boolean => {
    const { target } = reference;
    if (!isName(reference)) return held.has(normalizeId(target));
    const base = target.slice(target.lastIndexOf('/') + 1);
    return [toNameUuid(target), toNameUuid(base), normalizeId(base.slice(0, 36))].some((id) => held.has(id));
  };
  const lost = references.filter((reference) => !isHeld(reference));
  // A writer may derive Ids from names in another way. A loss is certain only if there are too few resources,
  // or if another name does match in the usual way.
  const sure = references.length > held.size || references.some((each) => isName(each) && isHeld(each));
  for (const reference of lost) {
    const { what, target, line } = reference;
    const named = `Line ${line} of the document names the ${what} ${quote(target)}`;
    const unsure = `${named}, but no resource in the file has the Id that is made from that name.`;
    const details =
      sure || !isName(reference) ? { message: `${named}, which is not in the file.` } : { message: unsure, ...WARNING };
    yield createFinding(SUBTITLE_RESOURCE, { ...shared, ...details });
  }
}

function* checkDocument(document: XmlDocument, format: TimedTextFormat, shared: Details): Iterable<RawFinding> {
  const { root, malformed } = document;
  if (!root) {
    const where = malformed?.line ? `, at its line ${malformed.line}` : '';
    const message = `The document in the file cannot be read as XML${where}: ${malformed?.message}.`;
    yield createFinding(XML_MALFORMED, { ...shared, message });
    return;
  }
  const { resourceId: expected, namespace = '' } = format;
  const isSmpte = root.name === 'SubtitleReel' || (namespace.includes('/428-7/') && !isTtml(root));
  const actual = idOf(root) ?? null;
  if (isSmpte && expected && actual !== expected) {
    const has = actual ? `has the Id ${actual.slice(0, 100)}` : 'has no Id';
    const message = `The document in the file ${has}, but the descriptor's ResourceID is ${expected}.`;
    const causedBy = findValueCauses(UUID, shared.assetId);
    yield createFinding(SUBTITLE_IDENTITY, { ...shared, message, expected, actual, causedBy });
  }
  if (isSmpte || isTtml(root)) yield* capFindings(checkReferences(root, format, shared));
  else {
    const message = `The document in the file is a ${quote(root.name)}, which is no known kind of timed text, so it was not checked.`;
    yield createFinding(MXF_FORM, { ...shared, message });
  }
}

export function* checkWrapped(context: Context, { asset, mxf }: TrackFile): Iterable<RawFinding> {
  const format = mxf.header?.track?.timedText;
  if (!format) return;
  const file = locateAsset(context, asset);
  const shared = {
    ...file,
    causedBy: [...toBadCopyCauses(file), { ...file, code: 'essence.hmac' }],
    reference: 'ST 429-5',
  };
  yield* capFindings(checkStreams(format, mxf, shared));
  const document = context.embedded.get(asset.id);
  // With damaged metadata, the descriptor's list of resources may be short.
  if (document && mxf.header?.faults.length === 0) yield* checkDocument(document, format, shared);
}
