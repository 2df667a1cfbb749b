// Checks that the descriptor agrees with itself, its sub-descriptors and its track.
import { matchesLabel } from '../../../../klv/label.js';
import { multiply } from '../../../base/rational.js';
import { formatNumber, pluralize } from '../../../base/words.js';
import { type FaultClass, IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../../facts.js';
import { ATMOS_CODING, MAPPINGS } from '../../mappings.js';
import { labelSetOf } from '../../pattern.js';
import type { PictureFormat, SoundFormat } from '../../track.js';
import { isContainer } from '../containers.js';
import { findSubDescriptors, fitsStoredSize, readCompression } from '../formats.js';
import type { HeaderSet } from '../set.js';
import type { SetName } from '../set-keys.js';
import { FATAL, FATAL_IN_DCP, ONLY_IN_DCP, type ParsedHeader, violation, withImfRule } from './header.js';

const AES_128_CBC = '060e2b34.04010101.02090201.01000000';
const HMAC_SHA1 = '060e2b34.04010101.02090202.01000000';
/** The MIME types that asdcplib takes for a font or an image. */
const RESOURCE_TYPES = /^(application\/x-(font-)?opentype|font\/opentype|image\/png)/;
/** Any edition will do, as will the bare prefix that libdcp once wrote: a server takes the edition from the document. */
const SUBTITLE_NAMESPACE = /(\/428-7\/\d{4}\/DCST|^dcst)\s*$/;

function* checkMapping({ track, descriptor }: ParsedHeader): Generator<MxfFault> {
  // Aux Data has rules of its own for these.
  if (track.mapping === 'aux-data') return;
  const mapping = track.mapping && MAPPINGS[track.mapping];
  if (!mapping?.cinemaKey) {
    const what = mapping?.title ?? 'essence of an unknown kind';
    // Makers of extensions have data of their own, which only their servers read.
    const faultClass = track.essence === 'data' && !mapping ? IRREGULAR_IN_DCP : ONLY_IN_DCP;
    yield violation(faultClass, descriptor, `describes ${what}, which a cinema server cannot play`);
  }
  if (!mapping) return;
  const { title, descriptors, containers } = mapping;
  if (descriptor.name !== descriptors[0]) {
    const faultClass = descriptor.name && descriptors.includes(descriptor.name) ? ONLY_IN_DCP : FATAL_IN_DCP;
    yield violation(faultClass, descriptor, `is the descriptor, but readers of ${title} look for ${descriptors[0]}`);
  }
  const { container } = track;
  if (container && !containers.some((name) => isContainer(container, name))) {
    yield violation(withImfRule(IRREGULAR), descriptor, `describes ${title}, but has the container label ${container}`);
  }
}

function* checkRates({ track, descriptor, timeline }: ParsedHeader): Generator<MxfFault> {
  // asdcplib compares rates term by term.
  for (const [set, name] of [
    [descriptor, 'SampleRate'],
    [timeline, 'EditRate'],
  ] as const) {
    const [written, value] = [set.text(name), set.rate(name)];
    if (value && written !== value)
      yield violation(IRREGULAR_IN_DCP, set, `gives ${name} as ${written}, and not as ${value}`);
  }
  const [rate, { editRate, essence, picture, sound }] = [descriptor.rate('SampleRate'), track];
  if (!rate || !editRate) return;
  const expected = essence === 'stereo-picture' ? multiply(editRate, 2) : editRate;
  if (rate === expected) return;
  // MXF lets a descriptor count samples or fields, and lets one eye's rate stand for both.
  const allowed = [sound?.sampleRate, picture?.fields && multiply(editRate, 2), editRate].includes(rate);
  const faultClass = allowed && essence !== 'stereo-picture' ? IRREGULAR_IN_DCP : allowed ? ONLY_IN_DCP : FATAL_IN_DCP;
  const eyes = expected === editRate ? '' : ' for each eye';
  const says = `gives SampleRate ${rate}, but the track's EditRate is ${editRate}${eyes}`;
  yield violation(track.mapping === 'iab' ? withImfRule(faultClass) : faultClass, descriptor, says);
}

/** asdcplib takes a sub-descriptor whether or not the descriptor refers to it. */
function* checkSubDescriptor(
  { descriptor, allSets }: ParsedHeader,
  name: SetName,
  faultClass: FaultClass,
  why = '',
): Generator<MxfFault> {
  if (findSubDescriptors(descriptor, name).length > 0) return;
  yield allSets.some((set) => set.name === name)
    ? violation(IRREGULAR, descriptor, `does not refer to its ${name}`)
    : violation(faultClass, descriptor, `has no ${name}${why}`);
}

function* checkPicture(header: ParsedHeader, picture: PictureFormat): Generator<MxfFault> {
  const { descriptor, preface, track } = header;
  const { coding, siz, width, height } = picture;
  if (coding === 'other') return;
  // asdcplib leaves the label out for MPEG-2, and once gave it as Codec for JPEG 2000.
  const mayLackLabel = coding === 'mpeg2' || descriptor.label('Codec') !== undefined;
  if (descriptor.label('PictureCompression') ? readCompression(descriptor) !== coding : !mayLackLabel) {
    yield violation(IRREGULAR, descriptor, `has no PictureCompression label of ${MAPPINGS[coding].title}`);
  }
  if (typeof descriptor.value('FrameLayout') === 'number') {
    const says = `gives FrameLayout as ${descriptor.value('FrameLayout')}, which names no layout`;
    yield violation(IRREGULAR, descriptor, says);
  }
  if (coding !== 'jpeg2000') return;
  yield* checkSubDescriptor(header, 'JPEG2000SubDescriptor', FATAL_IN_DCP);
  if (track.essence === 'stereo-picture' && labelSetOf(preface.label('OperationalPattern')) !== 'interop') {
    const why = ', although its SampleRate is twice the edit rate, as for stereoscopic picture';
    yield* checkSubDescriptor(header, 'StereoscopicPictureSubDescriptor', FATAL_IN_DCP, why);
  }
  if (siz && !fitsStoredSize(picture, siz)) {
    const says = `gives the size ${width}×${height}, but its JPEG 2000 sub-descriptor gives ${siz.Xsiz}×${siz.Ysiz}`;
    yield violation({ ...FATAL, sameAs: 'codestream' }, descriptor, says);
  }
  if (siz?.components && siz.components.length !== siz.Csiz) {
    const says = `has a sub-descriptor that gives Csiz ${formatNumber(siz.Csiz)}, but lists ${pluralize(siz.components.length, 'component')}`;
    yield violation(IRREGULAR, descriptor, says);
  }
  const layout = descriptor.text('FrameLayout') ?? 'FullFrame';
  if (layout !== 'FullFrame')
    yield violation(IRREGULAR_IN_DCP, descriptor, `gives FrameLayout ${layout}, not FullFrame`);
}

function* checkPcm(descriptor: HeaderSet, { channels, bits, blockAlign }: SoundFormat): Generator<MxfFault> {
  if (!channels || !bits || !blockAlign) return;
  const bytes = channels * Math.ceil(bits / 8);
  if (bytes !== blockAlign) {
    const need = `${pluralize(channels, 'channel')} of ${pluralize(bits, 'bit')} take ${pluralize(bytes, 'byte')}`;
    yield violation(
      { ...FATAL, sameAs: 'frame-size' },
      descriptor,
      `gives BlockAlign ${formatNumber(blockAlign)}, but ${need}`,
    );
  }
}

function* checkTimedText({ descriptor, allSets }: ParsedHeader): Generator<MxfFault> {
  const listed = new Set(findSubDescriptors(descriptor, 'DCTimedTextResourceSubDescriptor'));
  const ids = new Set([...listed].map((set) => set.text('InstanceID')));
  const lost = allSets.find((set) => set.has('AncillaryResourceID') && !ids.has(set.text('InstanceID')));
  if (lost) {
    const why = lost.name ? 'the descriptor does not refer to it' : 'its key is not that of a resource';
    yield violation(FATAL_IN_DCP, lost, `describes a font or image that no reader will find, because ${why}`);
  }
  if (!/^(utf-?(8|16)|$)/i.test(descriptor.text('UCSEncoding') ?? '')) {
    yield violation(withImfRule(IRREGULAR), descriptor, 'gives a UCSEncoding that is neither UTF-8 nor UTF-16');
  }
  const namespace = descriptor.text('NamespaceURI');
  if (namespace && !SUBTITLE_NAMESPACE.test(namespace)) {
    yield violation(IRREGULAR_IN_DCP, descriptor, 'gives a NamespaceURI that is not that of ST 428-7 subtitles');
  }
  const owners = new Map<number | undefined, string | undefined>();
  for (const set of listed) {
    const [id, streamId, type] = [set.text('AncillaryResourceID'), set.count('EssenceStreamID'), set.text('MIMEType')];
    const owner = owners.get(streamId);
    if (owner && id && owner !== id)
      yield violation(FATAL, set, `gives ${id} the stream ${streamId}, which holds ${owner}`);
    owners.set(streamId, owner ?? id);
    if (type && !RESOURCE_TYPES.test(type)) {
      yield violation(IRREGULAR_IN_DCP, set, `gives ${id} a MIMEType that is not that of a font or a PNG image`);
    }
  }
}

function* checkCryptographicContext(context: HeaderSet): Generator<MxfFault> {
  const [cipher, mic] = [context.label('CipherAlgorithm'), context.label('MICAlgorithm')];
  if (mic && !matchesLabel(mic, HMAC_SHA1))
    yield violation(FATAL_IN_DCP, context, `names the unknown MICAlgorithm ${mic}`);
  if (cipher && !matchesLabel(cipher, AES_128_CBC)) {
    yield violation(IRREGULAR, context, `names the unknown CipherAlgorithm ${cipher}`);
  }
}

export function* checkDescriptor(header: ParsedHeader): Generator<MxfFault> {
  const { track, descriptor, context } = header;
  yield* checkMapping(header);
  yield* checkRates(header);
  if (descriptor.has('EssenceLength') && descriptor.count('EssenceLength') === undefined) {
    yield violation(IRREGULAR, descriptor, 'gives a ContainerDuration that is no number of frames');
  }
  if (track.picture) yield* checkPicture(header, track.picture);
  if (track.sound?.pcm) yield* checkPcm(descriptor, track.sound);
  if (track.timedText) yield* checkTimedText(header);
  if (track.mapping === 'atmos' && matchesLabel(track.dataEssenceCoding ?? '', ATMOS_CODING)) {
    yield* checkSubDescriptor(header, 'IADataEssenceSubDescriptor', FATAL_IN_DCP);
  }
  if (context) yield* checkCryptographicContext(context);
}
