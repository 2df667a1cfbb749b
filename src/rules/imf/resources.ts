import { groupBy } from '../../base/collections.js';
import { formatList, quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { nameAlgorithm } from '../../package/hash.js';
import { resourcesOf } from '../../package/playback.js';
import { child, children, descendants, idOf, lineOf, normalizeId } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import { toCauses } from '../causes.js';
import { type CompositionFinding, createImfCheck, withOutlineCause } from '../composition/check.js';
import { type Check, ERROR, type Rule } from '../rule.js';
import { WARNING_OR_IMF_ERROR } from '../specs/grades.js';
import { checkTracks } from './timeline.js';

const IMF_SOURCE_ENCODING: Rule = {
  code: 'imf.source-encoding',
  ...ERROR,
  specs: { imf: 'error' },
  meaning:
    "A resource's SourceEncoding names no EssenceDescriptor, or no resource names a descriptor. For a 2013 playlist with no descriptors at all, it is a warning, except under the rule set imf.",
  reference: 'ST 2067-3 6.12.1',
  remedy: 'Have the playlist remade with a descriptor for each track file, and no others.',
};

const IMF_HASH_ALGORITHM: Rule = {
  code: 'imf.hash-algorithm',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    'A resource has Hash without HashAlgorithm, as several writers make it, or the reverse; or its algorithm is not known, so that its Hash was not compared. Only the first is an error under the rule set imf.',
  reference: 'ST 2067-3 6.12.5',
  remedy:
    'Most readers accept it. If one does not, have the playlist remade with both elements or neither, and with SHA-1.',
};

function* checkEncodings(composition: Composition): Iterable<CompositionFinding> {
  const root = composition.element;
  const descriptors = children(root, 'EssenceDescriptorList', 'EssenceDescriptor');
  const resources = resourcesOf(composition).filter(({ kind, trackFileId }) => kind !== 'unknown' && trackFileId);
  const unresolved = resources.filter(({ descriptor }) => !descriptor);
  for (const [id, [{ element, label, trackFileId }]] of groupBy(unresolved, (each) =>
    idOf(each.element, 'SourceEncoding'),
  )) {
    const place = { line: lineOf(element, 'SourceEncoding'), assetId: trackFileId };
    if (descriptors.length > 0) {
      yield {
        rule: IMF_SOURCE_ENCODING,
        ...place,
        message: `${label}: SourceEncoding is ${id}, but no EssenceDescriptor has that Id.`,
      };
      continue;
    }
    const message =
      'The playlist has no EssenceDescriptor for its resources to name, so none was compared with its file.';
    // Writers of the first edition commonly left the list out.
    const gentler = root.namespace === NS.imfCpl2013 && WARNING_OR_IMF_ERROR;
    yield { rule: IMF_SOURCE_ENCODING, ...place, message, ...gentler };
    return;
  }
  // A wrong SourceEncoding also leaves its descriptor unused, which is the same fault.
  const isIncomplete = resources.length === 0 && resourcesOf(composition).some(({ kind }) => kind !== 'markers');
  if (unresolved.length > 0 || isIncomplete) return;
  const used = new Set<string>();
  for (const { name, text } of descendants(child(root, 'SegmentList') ?? root)) {
    if (name === 'SourceEncoding') used.add(normalizeId(text));
  }
  const unused = [...groupBy(descriptors, (descriptor) => idOf(descriptor))].filter(([id]) => !used.has(id));
  if (!unused[0]) return;
  const ids = unused.map(([id]) => id);
  const message = `No resource names the EssenceDescriptor ${formatList(ids, 3, 'or')}, so it describes nothing in the composition.`;
  // A sequence that is lost from a segment leaves its descriptor unused.
  const [lostTrack] = checkTracks(composition);
  yield {
    rule: IMF_SOURCE_ENCODING,
    message,
    line: unused[0][1][0].line,
    reference: 'ST 2067-3 6.1.10.1',
    causedBy: toCauses(lostTrack?.rule.code),
  };
}

function* checkHashes(composition: Composition): Iterable<CompositionFinding> {
  // The 2013 edition has no HashAlgorithm: its Hash is SHA-1.
  if (composition.element.namespace === NS.imfCpl2013) return;
  const reported = new Set<string | undefined>();
  for (const { element, label, trackFileId: assetId, hash: declared } of resourcesOf(composition)) {
    if (reported.has(assetId)) continue;
    const [hash, algorithm] = [child(element, 'Hash'), child(element, 'HashAlgorithm')];
    if (hash && !algorithm) {
      const message = `${label} has a Hash but no HashAlgorithm. It was taken to be ${nameAlgorithm(declared?.algorithm ?? 'sha1')}.`;
      yield { rule: IMF_HASH_ALGORITHM, message, line: hash.line, assetId };
    } else if (algorithm && !hash) {
      yield {
        rule: IMF_HASH_ALGORITHM,
        message: `${label} has a HashAlgorithm but no Hash.`,
        line: algorithm.line,
        assetId,
        specs: undefined,
      };
    } else if (algorithm && declared && !declared.algorithm) {
      const message = `${label}: the algorithm ${quote(algorithm.attributes.Algorithm ?? '')} is not known, so the playlist's Hash was not compared with the file.`;
      yield { rule: IMF_HASH_ALGORITHM, message, line: algorithm.line, assetId, specs: undefined };
    } else {
      continue;
    }
    reported.add(assetId);
  }
}

export const IMF_RESOURCES_CHECK: Check = createImfCheck(
  [IMF_SOURCE_ENCODING, IMF_HASH_ALGORITHM],
  withOutlineCause(checkEncodings),
  checkHashes,
);
