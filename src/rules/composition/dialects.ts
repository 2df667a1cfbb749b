import { labelByte } from '../../../klv/label.js';
import type { Standard } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatList } from '../../base/words.js';
import { isOpAtom } from '../../mxf/pattern.js';
import type { Composition, Resource } from '../../package/composition.js';
import { findRole } from '../../package/cpl/kinds.js';
import type { Document, Package } from '../../package/model.js';
import { resourcesOf } from '../../package/playback.js';
import { NS } from '../../xml/namespaces.js';
import { findTrackFile, isIntact } from '../asset-facts.js';
import { type Check, type Context, createFinding, type RawFinding, type Rule } from '../rule.js';
import { UNPLAYABLE } from '../specs/grades.js';
import { type CompositionFinding, createCompositionCheck } from './check.js';
import { findResourceFile } from './resource-facts.js';
import { citeClause } from './wording.js';

const CPL_MIXED_STANDARD: Rule = {
  code: 'cpl.mixed-standard',
  ...UNPLAYABLE,
  meaning:
    'SMPTE, Interop and IMF are mixed: a playlist of one has a packing list, an asset map, an asset, a track file or subtitles of another. Many servers refuse such a package, or leave out what they do not expect.',
  reference: 'ST 429-7 3',
  remedy: 'Ask for a package made to one standard, or try this one on the server that will show it.',
};

const NAMES: Record<Standard, string> = { smpte: 'SMPTE', interop: 'Interop', imf: 'IMF' };

/** The standards that use each namespace of a list; first the one that it belongs to. */
const STANDARDS_BY_NAMESPACE = new Map<string, Standard[]>([
  [NS.interopAssetMap, ['interop']],
  [NS.interopPkl, ['interop']],
  [NS.smpteAssetMap, ['smpte', 'imf']],
  [NS.smptePkl, ['smpte', 'imf']],
  [NS.imfPkl, ['imf']],
]);
const SUBTITLE_ROOTS = new Map<string | undefined, Standard>([
  ['DCSubtitle', 'interop'],
  ['SubtitleReel', 'smpte'],
]);
/** By byte 8 of the OP-Atom label, which is how a server tells the two apart. */
const ATOM_VERSIONS: (Standard | undefined)[] = [undefined, 'interop', 'smpte'];

/** A part of a package, and the standard that it follows. */
interface PackagePart {
  name: string;
  standard: Standard | undefined;
  line: number;
}

function findStandards({ xml }: Document): Standard[] {
  return STANDARDS_BY_NAMESPACE.get(xml.root?.namespace ?? '') ?? [];
}

/** The packing lists that have the playlist or something that it plays. */
function findPackingLists(composition: Composition, { assets }: Package): Set<string> {
  const ids = new Set([composition.id, ...resourcesOf(composition).map(({ trackFileId }) => trackFileId)]);
  return new Set([...ids].flatMap((id) => assets.get(id ?? '')?.pklEntries.map(({ pkl }) => pkl) ?? []));
}

function* listDocumentParts(composition: Composition, { package: model }: Context): Iterable<PackagePart> {
  const { standard, element } = composition;
  const own = findPackingLists(composition, model);
  const lists = model.packingLists.filter(({ document }) => own.has(document.path));
  for (const { document } of [...lists, ...(model.assetMap ? [model.assetMap] : [])]) {
    const users = findStandards(document);
    if (!users.includes(standard)) yield { name: document.path, standard: users[0], line: element.line };
  }
  // ST 429-8 suits both a DCP and IMF, so only their playlists show that the two are mixed.
  const imf = standard === 'smpte' && model.compositions.find((other) => other.standard === 'imf');
  if (imf && [...findPackingLists(imf, model)].some((path) => own.has(path))) {
    yield { name: imf.path, standard: 'imf', line: element.line };
  }
}

function detectFileStandard(context: Context, resource: Resource): Standard | undefined {
  const { standard, kind, trackFileId: id = '' } = resource;
  const asset = context.assets.get(id);
  if (!asset || isIntact(context, asset) === false) return undefined;
  // Outside Interop, loose subtitles have the finding cpl.essence-kind instead.
  if (asset.document) return standard === 'interop' ? SUBTITLE_ROOTS.get(asset.document.xml.root?.name) : undefined;
  const mxf = findResourceFile(context, resource) && findTrackFile(context, id)?.mxf;
  if (!mxf) return undefined;
  if (kind === 'timed-text' && mxf.header?.track?.essence === kind) {
    if (standard === 'interop') return 'smpte';
    const inside = SUBTITLE_ROOTS.get(context.embedded.get(id)?.root?.name);
    if (inside && inside !== standard) return inside;
  }
  const pattern = mxf.operationalPattern;
  // Another pattern, or packs that disagree, are faults of the file itself.
  const hasGoodPacks = !mxf.faults.some((fault) => fault.kind === 'partition' && !fault.harmless);
  return pattern && hasGoodPacks && isOpAtom(pattern) ? ATOM_VERSIONS[labelByte(pattern, 8)] : undefined;
}

function* listAssetParts(composition: Composition, context: Context): Iterable<PackagePart> {
  const { standard, element: root } = composition;
  const seen = new Set<string | undefined>();
  for (const resource of resourcesOf(composition)) {
    const { element, label, trackFileId } = resource;
    const { line } = element;
    const own = standard === 'imf' ? standard : (findRole(element, root, standard).standard ?? standard);
    if (own !== standard) yield { name: `the ${element.name} element`, standard: own, line };
    else if (!seen.has(trackFileId)) {
      yield { name: `the file of ${label.toLowerCase()}`, standard: detectFileStandard(context, resource), line };
    }
    seen.add(trackFileId);
  }
}

function* checkDialects(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const { standard } = composition;
  const parts = [...listDocumentParts(composition, context), ...listAssetParts(composition, context)];
  const others = groupBy(parts, (part) => (part.standard === standard ? undefined : part.standard));
  const [first] = others.values();
  if (!first) return;
  const clauses = [...others].map(([other, group]) => {
    const names = [...new Set(group.map(({ name }) => name))];
    return `${formatList(names)} ${names.length > 1 ? 'are' : 'is'} ${NAMES[other]}`;
  });
  yield {
    rule: CPL_MIXED_STANDARD,
    message: `The playlist is ${NAMES[standard]}, but ${clauses.join(', and ')}. Many servers refuse a mixture.`,
    line: first[0].line,
    reference: citeClause(composition, '3', '3', '5.4'),
  };
}

/** A packing list that belongs to no playlist here can be compared only with the asset map. */
function* checkOtherLists({ package: model }: Context): Iterable<RawFinding> {
  const allowed = model.assetMap ? findStandards(model.assetMap.document) : [];
  let served: Set<string> | undefined;
  for (const { document } of model.packingLists) {
    const [own] = findStandards(document);
    if (!own || !allowed[0] || allowed.includes(own)) continue;
    served ??= new Set(model.compositions.flatMap((composition) => [...findPackingLists(composition, model)]));
    if (served.has(document.path)) continue;
    const message = `The packing list is ${NAMES[own]}, but the asset map is ${NAMES[allowed[0]]}. Many servers refuse a mixture.`;
    yield createFinding(CPL_MIXED_STANDARD, { message, file: document.path, line: document.xml.root?.line });
  }
}

const PLAYLISTS_CHECK = createCompositionCheck([CPL_MIXED_STANDARD], checkDialects);

export const DIALECTS_CHECK: Check = {
  ...PLAYLISTS_CHECK,
  run: (context) => [...PLAYLISTS_CHECK.run(context), ...checkOtherLists(context)],
};
