// What RDD 52, the profile "Bv2.1", asks of a playlist beyond ST 429-7. None of it is reported without `--spec bv2.1`.

import { formatList, quote } from '../../base/words.js';
import type { Composition, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, children, lineOf, textOf } from '../../xml/element.js';
import type { Check, Context, Rule } from '../rule.js';
import { SOUND_LABELS } from '../sound/format.js';
import { BV21_ERROR, BV21_WARNING } from '../specs/grades.js';
import { type CompositionFinding, createDcpCheck, withOutlineCause } from './check.js';
import { findResourceFile } from './resource-facts.js';

const REMAKE_PLAYLIST = 'Have the playlist remade. The track files can stay as they are.';

const CPL_STANDARD: Rule = {
  code: 'cpl.standard',
  ...BV21_ERROR,
  meaning: 'The composition is Interop, but RDD 52 is for SMPTE. No other rule of that set is applied to it.',
  reference: 'RDD 52 6.1',
  remedy: 'Ask for a SMPTE package.',
};

const CPL_ANNOTATION: Rule = {
  code: 'cpl.annotation',
  ...BV21_ERROR,
  meaning:
    'The playlist has no AnnotationText, which some servers show in place of the title. It is a warning if that differs from ContentTitleText.',
  reference: 'RDD 52 8.1',
  remedy: REMAKE_PLAYLIST,
};

const CPL_NO_HASH: Rule = {
  code: 'cpl.no-hash',
  ...BV21_ERROR,
  meaning: 'The playlist gives no Hash for a track file.',
  reference: 'RDD 52',
  remedy: REMAKE_PLAYLIST,
};

const CPL_ENCRYPTION: Rule = {
  code: 'cpl.encryption',
  ...BV21_ERROR,
  meaning: 'Some of the picture, sound and timed-text files of a composition are encrypted, and some are not.',
  reference: 'RDD 52',
  remedy: 'Have all of them encrypted, or none.',
};

const METADATA_ABSENT: Rule = {
  code: 'metadata.absent',
  ...BV21_ERROR,
  meaning: 'The first reel has no CompositionMetadataAsset, or that has no VersionNumber.',
  reference: 'RDD 52',
  remedy: REMAKE_PLAYLIST,
};

const METADATA_PROFILE: Rule = {
  code: 'metadata.profile',
  ...BV21_ERROR,
  meaning:
    'The composition metadata does not say that the composition follows Bv2.1. It is a warning if it names the earlier Bv2.0.',
  reference: 'RDD 52 8.6.3',
  remedy: REMAKE_PLAYLIST,
};

const APPLICATION_SCOPE = 'http://isdcf.com/ns/cplmd/app';
const MCA_NAMESPACE = 'http://isdcf.com/ns/cplmd/mca';
const PROFILE_PROPERTY = 'DCP Constraints Profile';
const PROFILE = 'SMPTE-RDD-52:2020-Bv2.1';

const nameAll = (resources: Resource[]): string => formatList(resources.map(({ label }) => label.toLowerCase()));

function* checkAnnotation({ element: root, title }: Composition): Iterable<CompositionFinding> {
  const [actual, line] = [textOf(root, 'AnnotationText'), lineOf(root, 'AnnotationText')];
  if (!actual) yield { rule: CPL_ANNOTATION, message: 'The playlist has no AnnotationText.', line };
  else if (actual !== textOf(root, 'ContentTitleText')) {
    const message = `AnnotationText is ${quote(actual)}, but the title is ${quote(title)}.`;
    yield { rule: CPL_ANNOTATION, message, line, ...BV21_WARNING };
  }
}

function* checkAssets(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const files = resourcesOf(composition).filter(({ trackFileId, kind }) => trackFileId && kind !== 'unknown');
  const unhashed = files.filter(({ element }) => !child(element, 'Hash'));
  if (unhashed[0]) {
    const { element, trackFileId: assetId } = unhashed[0];
    yield { rule: CPL_NO_HASH, message: `There is no Hash for ${nameAll(unhashed)}.`, line: element.line, assetId };
  }
  const essence = files.filter((each) => isPicture(each) || each.kind === 'sound' || each.kind === 'timed-text');
  // If the playlist is wrong about a file's key, that has its own finding.
  const plain = essence.filter((each) => !(findResourceFile(context, each)?.track ?? each).keyId);
  if (!plain[0] || plain.length === essence.length) return;
  const message = `The composition is encrypted, but for ${nameAll(plain)}.`;
  yield { rule: CPL_ENCRYPTION, message, line: plain[0].element.line, assetId: plain[0].trackFileId };
}

function* checkMetadata(composition: Composition): Iterable<CompositionFinding> {
  const asset = findMetadataAsset(composition)?.element;
  if (!asset) {
    const { line } = composition.reels[0]?.element ?? composition.element;
    yield { rule: METADATA_ABSENT, message: 'Reel 1 has no CompositionMetadataAsset.', line };
    return;
  }
  const { line } = asset;
  if (!child(asset, 'VersionNumber'))
    yield { rule: METADATA_ABSENT, message: 'Reel 1 metadata has no VersionNumber.', line };
  const hasLabels = asset.children.some(
    ({ name, namespace }) => name === 'MCASubDescriptors' && namespace === MCA_NAMESPACE,
  );
  if (!hasLabels && resourcesOf(composition).some(({ kind }) => kind === 'sound')) {
    const message = 'Reel 1 metadata has no copy of the channel labels (MCASubDescriptors).';
    yield { rule: SOUND_LABELS, message, line, ...BV21_WARNING, reference: 'RDD 52' };
  }
  const claims = children(asset, 'ExtensionMetadataList', 'ExtensionMetadata')
    .filter((each) => each.attributes.scope?.trim() === APPLICATION_SCOPE && textOf(each, 'Name') === 'Application')
    .flatMap((each) => children(each, 'PropertyList', 'Property'))
    .flatMap((each) => (textOf(each, 'Name') === PROFILE_PROPERTY ? children(each, 'Value') : []));
  if (claims.some(({ text }) => text === PROFILE)) return;
  const [claim] = claims;
  const said = claim
    ? `gives the ${PROFILE_PROPERTY} ${quote(claim.text)}, not`
    : `does not give the ${PROFILE_PROPERTY}`;
  yield {
    rule: METADATA_PROFILE,
    message: `Reel 1 metadata ${said} ${PROFILE}.`,
    line: claim?.line ?? line,
    expected: PROFILE,
    actual: claim?.text.slice(0, 100) ?? null,
    ...(claim?.text === PROFILE.replace(/1$/, '0') && BV21_WARNING),
  };
}

export const RDD52_CHECK: Check = createDcpCheck(
  [CPL_STANDARD, CPL_ANNOTATION, CPL_NO_HASH, CPL_ENCRYPTION, METADATA_ABSENT, METADATA_PROFILE],
  function* (composition, context) {
    if (composition.standard === 'interop') {
      const message = 'The composition is Interop, but RDD 52 is for SMPTE. Its other rules were not applied.';
      yield { rule: CPL_STANDARD, message, line: composition.element.line, expected: 'smpte', actual: 'interop' };
      return;
    }
    yield* checkAnnotation(composition);
    yield* checkAssets(composition, context);
    yield* withOutlineCause(checkMetadata)(composition, context);
  },
);
