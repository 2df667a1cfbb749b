// Output profile lists (ST 2067-100) and sidecar composition maps (ST 2067-9). A composition plays without them.
import { formatList, quote } from '../../base/words.js';
import type { Asset } from '../../package/model.js';
import { readRootName, SNIFF_LENGTH } from '../../package/sniff.js';
import { descendants, idOf, lineOf, normalizeId, type XmlElement } from '../../xml/element.js';
import { createOplSchema } from '../../xml/models/imf.js';
import { UUID } from '../../xml/models/values.js';
import { NS } from '../../xml/namespaces.js';
import { hasUsableLists, locateAsset } from '../asset-facts.js';
import { FILE_IDENTITY } from '../delivery/file.js';
import { checkSchema, XML_SCHEMA } from '../delivery/xml.js';
import { type Context, createFinding, type DocumentFinding, type RawFinding } from '../rule.js';
import { WARNING_OR_IMF_ERROR } from '../specs/grades.js';
import { SPEC_UNCHECKED } from '../specs/unchecked.js';
import { OPL_REFERENCE, SCM_REFERENCE } from './codes.js';

const TRACK_HANDLE = /^cpl\/virtual-tracks\/([^?/\s]*)/;

function* checkOplReferences({ package: model, originals = [] }: Context, root: XmlElement): Iterable<DocumentFinding> {
  const id = idOf(root, 'CompositionPlaylistId');
  if (!id || !UUID.value.accepts(id)) return;
  const composition = [model, ...originals].flatMap(({ compositions }) => compositions).find((each) => each.id === id);
  if (!composition) {
    // A playlist that is listed, but is lost or broken, has its own finding.
    const asset = model.assets.get(id);
    if (asset && asset.content !== 'mxf' && !asset.document?.xml.root) return;
    const message = `The output profile list is for the playlist ${id}, which is not at hand.`;
    yield { rule: OPL_REFERENCE, message, line: lineOf(root, 'CompositionPlaylistId') };
    return;
  }
  const tracks = new Set(composition.reels.flatMap(({ sequences = [] }) => sequences.map(({ trackId }) => trackId)));
  const lost = [...descendants(root)].flatMap(({ name, text, attributes, line }) => {
    const track = TRACK_HANDLE.exec((name === 'Handle' ? text : attributes.handle?.trim()) ?? '')?.[1];
    return track === undefined || tracks.has(normalizeId(track)) ? [] : { track, line };
  });
  if (!lost[0]) return;
  const names = formatList([...new Set(lost.map(({ track }) => quote(track, 50)))], 3);
  const message = `The output profile list names the track ${names}, which ${composition.path} does not have.`;
  yield { rule: OPL_REFERENCE, message, line: lost[0].line };
}

function* checkOpl(context: Context, { id: expected }: Asset, root: XmlElement): Iterable<DocumentFinding> {
  const actual = idOf(root);
  if (actual && actual !== expected && UUID.value.accepts(actual)) {
    const message = `The output profile list is listed as ${expected}, but its own Id is ${actual}.`;
    const details = { message, line: lineOf(root, 'Id'), expected, actual, reference: 'ST 2067-2 7.3.1' };
    yield { rule: FILE_IDENTITY, ...details, ...WARNING_OR_IMF_ERROR };
  }
  yield* checkOplReferences(context, root);
}

function* checkSidecarMap({ package: model, originals = [] }: Context, root: XmlElement): Iterable<DocumentFinding> {
  if (!hasUsableLists(model)) return;
  const isListed = (id = ''): boolean => [model, ...originals].some(({ assets }) => assets.get(id)?.pklEntries.length);
  const lost = [...descendants(root)].filter((each) => each.name === 'SidecarAsset' && !isListed(idOf(each)));
  if (!lost[0]) return;
  const ids = formatList(
    lost.map((each) => quote(idOf(each) ?? '', 50)),
    3,
  );
  yield {
    rule: SCM_REFERENCE,
    message: `The sidecar map names ${ids}, which no packing list has.`,
    line: lineOf(lost[0], 'Id'),
  };
}

const KINDS = new Map([
  ['OutputProfileList', { noun: 'output profile list', namespace: NS.opl }],
  ['SidecarCompositionMap', { noun: 'sidecar map', namespace: NS.sidecarMap }],
]);

function* checkDocument(context: Context, asset: Asset): Iterable<DocumentFinding> {
  if (asset.document?.kind !== 'other') return;
  const {
    path,
    bytes,
    xml: { root, malformed },
  } = asset.document;
  const kind = KINDS.get(root?.name ?? readRootName(bytes.subarray(0, SNIFF_LENGTH)) ?? '');
  if (!kind) return;
  if (!root) {
    const message = `The ${kind.noun} cannot be read as XML: ${malformed?.message}.`;
    yield { rule: XML_SCHEMA, message, line: malformed?.line, reference: 'XML 1.0 2.1', ...WARNING_OR_IMF_ERROR };
  } else if (root.namespace !== kind.namespace) {
    const message = `The ${kind.noun} is in the unknown namespace ${quote(root.namespace)}, so it was not checked.`;
    yield { rule: SPEC_UNCHECKED, message, line: root.line };
  } else if (root.namespace === NS.opl) {
    for (const raw of checkSchema(path, root, createOplSchema(), XML_SCHEMA))
      if (raw.code === XML_SCHEMA.code) yield { ...raw, rule: XML_SCHEMA, ...WARNING_OR_IMF_ERROR };
    yield* checkOpl(context, asset, root);
  } else yield* checkSidecarMap(context, root);
}

export function* checkSidecars(context: Context): Iterable<RawFinding> {
  for (const asset of context.package.assets.values()) {
    for (const { rule, ...details } of checkDocument(context, asset))
      yield createFinding(rule, { ...locateAsset(context, asset), ...details });
  }
}
