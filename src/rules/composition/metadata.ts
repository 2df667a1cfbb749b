// Compares the CompositionMetadataAsset (ST 429-16) with its reel, and with itself.

import { formatList, quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { child, children, idOf, lineOf, textOf } from '../../xml/element.js';
import { type Check, type Context, ERROR, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createDcpCheck, findRepeats, withOutlineCause } from './check.js';
import { findResourceFile, findTrustedSeconds } from './resource-facts.js';
import { formatDecimal, formatFrames } from './wording.js';

const METADATA_TIMING: Rule = {
  code: 'metadata.timing',
  ...ERROR,
  meaning:
    "The composition metadata does not have the edit rate and the played duration of its reel's picture, or it has an EntryPoint or a Duration.",
  reference: 'ST 429-16 5.4.1',
  remedy: 'Have the playlist remade. The track files can stay as they are.',
};

const METADATA_DUPLICATE: Rule = {
  code: 'metadata.duplicate',
  ...ERROR,
  meaning:
    'The first reel has two metadata assets, or the metadata repeats an extension scope or a property name. A repeated content version Id is a warning.',
  reference: 'ST 429-16 5.4',
  remedy: 'Have the playlist remade with each given once.',
};

const METADATA_PLACEMENT: Rule = {
  code: 'metadata.placement',
  ...WARNING,
  meaning:
    'Composition metadata is in a reel other than the first, where servers ignore it. It is not checked further.',
  reference: 'ST 429-16 5.4.1',
  remedy: 'Set sound format and masking by hand, or have the metadata moved to the first reel.',
};

function* checkPlacement({ reels }: Composition): Iterable<CompositionFinding> {
  const [first = [], ...later] = reels.map(({ resources }) => resources.filter(({ kind }) => kind === 'metadata'));
  if (first[1]) {
    const message = 'Reel 1 has more than one CompositionMetadataAsset, so servers may differ in which they use.';
    yield { rule: METADATA_DUPLICATE, message, line: first[1].element.line, reference: 'ST 429-16 5.4.1' };
  }
  const [stray] = later.flat();
  if (stray) {
    const message = `${stray.label}: a CompositionMetadataAsset counts only in the first reel, so this one is ignored.`;
    yield { rule: METADATA_PLACEMENT, message, line: stray.element.line };
  }
}

function* checkTiming(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const asset = findMetadataAsset(composition);
  if (!asset) return;
  const { element, label, editRate, intrinsicDuration } = asset;
  const forbidden = ['EntryPoint', 'Duration'].filter((name) => child(element, name));
  if (forbidden[0]) {
    const message = `${label}: ${formatList(forbidden)} must be left out of a CompositionMetadataAsset.`;
    yield { rule: METADATA_TIMING, message, line: lineOf(element, forbidden[0]) };
  }
  const resources = composition.reels[0]?.resources ?? [];
  const picture = resources.find(isPicture);
  if (!picture) return;
  // Either rate is accepted. If the playlist and the file differ, the cross-check reports that.
  const rates = [picture.editRate, findResourceFile(context, picture)?.track.editRate];
  if (editRate && picture.editRate && !rates.includes(editRate)) {
    const message = `${label}: the edit rate is ${formatDecimal(editRate)}, but the picture's is ${formatDecimal(picture.editRate)}.`;
    const line = lineOf(element, 'EditRate');
    yield { rule: METADATA_TIMING, message, line, expected: editRate, actual: picture.editRate };
    return;
  }
  const { duration } = picture;
  if (intrinsicDuration === undefined || duration === undefined || !findTrustedSeconds(context, picture)) return;
  // If the metadata agrees with the sound, the picture is wrong, and cpl.reel-duration reports that.
  const sound = resources.find(({ kind }) => kind === 'sound');
  const asSound = sound?.duration === intrinsicDuration && sound.editRate === picture.editRate;
  if (intrinsicDuration === duration || (asSound && findTrustedSeconds(context, sound))) return;
  yield {
    rule: METADATA_TIMING,
    message: `${label}: the IntrinsicDuration is ${formatFrames(intrinsicDuration)}, but the picture plays for ${formatFrames(duration)}.`,
    line: lineOf(element, 'IntrinsicDuration'),
    expected: intrinsicDuration,
    actual: duration,
  };
}

function describeRepeat(what: string, value: string | undefined, line: number, clause: string): CompositionFinding {
  const message = `Reel 1 metadata: two ${what} ${quote(value ?? '')}.`;
  return { rule: METADATA_DUPLICATE, message, line, reference: `ST 429-16 ${clause}` };
}

function* checkRepeats(composition: Composition): Iterable<CompositionFinding> {
  const asset = findMetadataAsset(composition)?.element;
  if (!asset) return;
  const versions = [
    ...children(composition.element, 'ContentVersion'),
    ...children(asset, 'AlternateContentVersionList', 'ContentVersion'),
  ];
  for (const [, again] of findRepeats(versions, (version) => idOf(version))) {
    // A server may act on an extension, but not on the name of a version.
    yield { ...describeRepeat('content versions have the Id', textOf(again, 'Id'), again.line, '5.4.2.8'), ...WARNING };
  }
  const extensions = children(asset, 'ExtensionMetadataList', 'ExtensionMetadata');
  for (const [, again] of findRepeats(extensions, ({ attributes }) => attributes.scope?.trim())) {
    yield describeRepeat('extensions have the scope', again.attributes.scope, again.line, '5.4.2.15');
  }
  for (const extension of extensions) {
    const properties = children(extension, 'PropertyList', 'Property');
    for (const [, again] of findRepeats(properties, (each) => textOf(each, 'Name'))) {
      yield describeRepeat('properties of one extension have the name', textOf(again, 'Name'), again.line, '5.4.3.3.1');
    }
  }
}

export const METADATA_CHECK: Check = createDcpCheck(
  [METADATA_TIMING, METADATA_DUPLICATE, METADATA_PLACEMENT],
  withOutlineCause(checkPlacement),
  checkTiming,
  withOutlineCause(checkRepeats),
);
