// Compares the CompositionMetadataAsset with the sound and picture files.

import { formatNumber, pluralize, quote } from '../../base/words.js';
import type { SoundFormat } from '../../mxf/track.js';
import type { Composition, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, integerOf, lineOf, rationalOf, type XmlElement } from '../../xml/element.js';
import { type Check, type Context, ERROR, type FindingDetails, INFO, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createDcpCheck } from './check.js';
import { findResourceFile, type ResourceFile } from './resource-facts.js';
import { formatDecimal } from './wording.js';

const METADATA_SOUND: Rule = {
  code: 'metadata.sound',
  ...ERROR,
  meaning:
    "The composition metadata gives channels or a sample rate that are not the sound file's. Another soundfield is a warning, and a configuration that is not written as recommended is info.",
  reference: 'ST 429-16 5.4.2.10',
  remedy: 'A cinema may route its sound by this. Have the playlist remade, or the sound if that is what is wrong.',
};

const METADATA_PICTURE: Rule = {
  code: 'metadata.picture',
  ...ERROR,
  meaning:
    "The stored area in the composition metadata is not the picture file's, or the active area is odd or does not fit inside it.",
  reference: 'ST 429-16 5.4.2.12',
  remedy: 'A cinema may set its projector and masking by this. Have the playlist remade.',
};

const TOKEN = /^[a-z0-9]{1,8}$/i;

/** Channels that a soundfield needs. */
const SOUNDFIELDS = new Map([
  ['51', 6],
  ['61', 7],
  ['71', 8],
  ['SDS', 8],
]);

/** The symbols that have only one meaning. Writers use Ls and Lss, Rs and Rss for one another. */
const CHANNEL = /^(?:L|R|C|LFE|LS|RS|LRS|RRS|LC|RC|CS|HI|VIN)$/;

function normalizeChannel(symbol: string | null | undefined): string | undefined {
  const name = (symbol ?? '').toUpperCase().replace(/^CH|-/g, '').replace(/SS$/, 'S');
  return CHANNEL.test(name) ? name : undefined;
}

/** The first of these files that was read. If a later reel differs from it, cpl.format-change reports that. */
function findFirstFile(context: Context, resources: Resource[]): ResourceFile | undefined {
  return resources.map((resource) => findResourceFile(context, resource)).find(Boolean);
}

/** The first way in which a configuration contradicts the sound file. */
function findContradiction(
  soundfield: string,
  listed: string[] | undefined,
  { channels, channelLabels, soundfield: labelled }: SoundFormat,
  path: string,
): Omit<FindingDetails, 'file'> | undefined {
  if (listed && channels && listed.length !== channels) {
    const message = `lists ${pluralize(listed.length, 'channel')}, but ${path} has ${formatNumber(channels)}`;
    return { message, expected: listed.length, actual: channels };
  }
  for (const [index, symbol] of (listed ?? []).entries()) {
    const [said, found] = [normalizeChannel(symbol), normalizeChannel(channelLabels[index])];
    if (!said || !found || said === found) continue;
    const actual = channelLabels[index]?.replace(/^ch/, '');
    const message = `calls channel ${index + 1} ${symbol}, but ${path} labels it ${actual}`;
    return { message, expected: symbol, actual };
  }
  const needed = SOUNDFIELDS.get(soundfield);
  const actual = labelled?.replace(/^sg/, '') ?? '';
  if (needed && SOUNDFIELDS.has(actual) && actual !== soundfield) {
    const message = `gives the soundfield ${soundfield}, but ${path} is labelled ${actual}`;
    return { message, expected: soundfield, actual, ...WARNING };
  }
  if (needed && !listed && channels && channels < needed) {
    const message = `gives the soundfield ${soundfield}, but ${path} has only ${pluralize(channels, 'channel')}`;
    return { message, ...WARNING };
  }
  return undefined;
}

function* checkConfiguration({ text, line }: XmlElement, file: ResourceFile | undefined): Iterable<CompositionFinding> {
  const [soundfield = '', list, ...extra] = text.split('/');
  const listed = list?.split(',');
  if (extra.length > 0 || !TOKEN.test(soundfield) || listed?.some((each) => each !== '-' && !TOKEN.test(each))) {
    const message = `Reel 1 metadata: MainSoundConfiguration is ${quote(text)}, which is not in the recommended form, such as 51/L,R,C,LFE,Ls,Rs, so it may not have been compared with the sound.`;
    yield { rule: METADATA_SOUND, message, line, ...INFO };
  }
  // Free text is allowed, and the commas in it do not count channels.
  const symbols = listed?.map((each) => each.trim()).filter(Boolean);
  if (!file?.track.sound || extra.length > 0 || symbols?.some((each) => /\s/.test(each))) return;
  const channels = symbols?.length ? symbols : undefined;
  const fault = findContradiction(soundfield.trim(), channels, file.track.sound, file.path);
  if (!fault) return;
  const message = `Reel 1 metadata: MainSoundConfiguration ${fault.message}.`;
  yield { rule: METADATA_SOUND, ...fault, message, line, assetId: file.track.id, causedBy: file.causedBy };
}

function* checkSound(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const asset = findMetadataAsset(composition)?.element;
  if (!asset) return;
  const sounds = resourcesOf(composition).filter(({ kind }) => kind === 'sound');
  const file = findFirstFile(context, sounds);
  const configuration = child(asset, 'MainSoundConfiguration');
  if (configuration) yield* checkConfiguration(configuration, file);
  const [expected, actual] = [rationalOf(asset, 'MainSoundSampleRate'), file?.track.sound?.sampleRate];
  if (!file || !expected || !actual || expected === actual) return;
  yield {
    rule: METADATA_SOUND,
    message: `Reel 1 metadata: MainSoundSampleRate is ${formatDecimal(expected)} Hz, but ${file.path} is sampled at ${formatDecimal(actual)} Hz.`,
    line: lineOf(asset, 'MainSoundSampleRate'),
    reference: 'ST 429-16 5.4.2.11',
    assetId: file.track.id,
    expected,
    actual,
    causedBy: file.causedBy,
  };
}

interface Area {
  width: number;
  height: number;
}

function readArea(asset: XmlElement, name: string): Area | undefined {
  const [width = 0, height = 0] = ['Width', 'Height'].map((side) => integerOf(child(asset, name), side));
  return width > 0 && height > 0 ? { width, height } : undefined;
}

function formatSize({ width, height }: Area): string {
  return `${width}x${height}`;
}

function* checkPicture(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const asset = findMetadataAsset(composition)?.element;
  if (!asset) return;
  const file = findFirstFile(context, resourcesOf(composition).filter(isPicture));
  const real = file?.track.picture;
  const [stored, active] = [readArea(asset, 'MainPictureStoredArea'), readArea(asset, 'MainPictureActiveArea')];
  if (real && stored && formatSize(stored) !== formatSize(real)) {
    yield {
      rule: METADATA_PICTURE,
      message: `Reel 1 metadata: the stored area is ${formatSize(stored)}, but ${file.path} is ${formatSize(real)}.`,
      line: lineOf(asset, 'MainPictureStoredArea'),
      assetId: file.track.id,
      expected: formatSize(stored),
      actual: formatSize(real),
      causedBy: file.causedBy,
    };
  }
  if (!active) return;
  const place = { line: lineOf(asset, 'MainPictureActiveArea'), reference: 'ST 429-16 5.4.2.13' };
  const start = `Reel 1 metadata: the active area is ${formatSize(active)}`;
  // If the active area fits the file's stored area or the declared one, the only fault is that those two differ.
  const bounds = [real, stored].filter((area) => area !== undefined);
  if (bounds[0] && bounds.every(({ width, height }) => active.width > width || active.height > height)) {
    const message = `${start}, which does not fit in the stored ${formatSize(bounds[0])}.`;
    yield { rule: METADATA_PICTURE, ...place, message };
  } else if (active.width % 2 !== 0 || active.height % 2 !== 0) {
    yield { rule: METADATA_PICTURE, ...place, message: `${start}, but its width and height must both be even.` };
  }
}

export const METADATA_ESSENCE_CHECK: Check = createDcpCheck(
  [METADATA_SOUND, METADATA_PICTURE],
  checkSound,
  checkPicture,
);
