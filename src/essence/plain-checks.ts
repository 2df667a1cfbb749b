// The checks of a frame as it is before encryption, chosen by the kind of essence.

import { matchesLabel } from '../../klv/label.js';
import { divide, floor, isInteger } from '../base/rational.js';
import { formatNumber, pluralize } from '../base/words.js';
import { IRREGULAR, IRREGULAR_IN_DCP } from '../mxf/facts.js';
import { ATMOS_CODING } from '../mxf/mappings.js';
import type { Track } from '../mxf/track.js';
import { ClipFrames, checkIaFrame } from './audio-frames.js';
import { CodestreamChecker } from './picture/codestream.js';
import { Mpeg2Checker } from './picture/mpeg2.js';
import { computeComponentLimit } from './picture/sizes.js';
import { TimedTextReader } from './timed-text/reader.js';
import type { FrameFault, FrameParser, ValueView } from './value-parser.js';

/** The sizes that a frame of PCM may have: two where the rates leave a fraction of a sample. */
function getSoundFrameSizes({ sound, editRate }: Track): number[] | undefined {
  if (!sound?.pcm || !sound.blockAlign || !sound.sampleRate || !editRate) return undefined;
  const samples = divide(sound.sampleRate, editRate);
  const least = floor(samples) * sound.blockAlign;
  return isInteger(samples) ? [least] : [least, least + sound.blockAlign];
}

export class PlainFrameChecker {
  readonly codestreams: CodestreamChecker | undefined;
  readonly mpeg2: Mpeg2Checker | undefined;
  readonly clip: ClipFrames | undefined;
  readonly soundSizes: number[] | undefined;
  readonly timedText: TimedTextReader | undefined;
  readonly #track: Track;
  readonly #isAtmos: boolean;

  constructor(track: Track, key: string | undefined) {
    const { mapping, picture, wrapping } = track;
    const framed = wrapping === 'frame' ? picture : undefined;
    this.#track = track;
    this.codestreams =
      framed && mapping === 'jpeg2000' ? new CodestreamChecker(framed, computeComponentLimit(track)) : undefined;
    this.mpeg2 = framed && mapping === 'mpeg2' ? new Mpeg2Checker(framed) : undefined;
    this.clip = wrapping === 'clip' && (mapping === 'iab' || mapping === 'mga') ? new ClipFrames(mapping) : undefined;
    this.timedText = track.essence === 'timed-text' ? new TimedTextReader(key) : undefined;
    this.soundSizes = getSoundFrameSizes(track);
    // Dolby's wrapping also carries other makers' data.
    this.#isAtmos = mapping === 'atmos' && matchesLabel(track.dataEssenceCoding ?? '', ATMOS_CODING);
  }

  /** What the length alone shows, with or without a key. `editUnit` is undefined for a clip. */
  checkLength(length: number, editUnit: number | undefined): FrameFault | undefined {
    const { soundSizes } = this;
    if (!soundSizes) return length === 0 ? this.#describeEmpty() : undefined;
    const blockAlign = this.#track.sound?.blockAlign ?? 1;
    if (editUnit === undefined ? length % blockAlign === 0 : soundSizes.includes(length)) return undefined;
    const message =
      editUnit === undefined
        ? `The sound has ${pluralize(length, 'byte')}, which is not a whole number of samples of ${pluralize(blockAlign, 'byte')}.`
        : `The sound frame has ${pluralize(length, 'byte')}, but the descriptor implies ${soundSizes.map(formatNumber).join(' or ')}.`;
    return { kind: 'frame-size', message };
  }

  /** The check of a frame's bytes, if there is one. */
  checkBytes(view: ValueView, length: number, editUnit = 0): FrameParser | undefined {
    if (this.codestreams) return this.codestreams.check(view, length, editUnit);
    if (this.#isAtmos) return checkIaFrame(view, length);
    if (this.timedText) return this.timedText.readDocument(view, length);
    return (this.mpeg2 ?? this.clip)?.check(view, length, editUnit);
  }

  #describeEmpty(): FrameFault {
    const { mapping, picture } = this.#track;
    if (mapping === 'timed-text') return { kind: 'malformed', message: 'The timed-text document is empty.' };
    const message = 'The frame is empty.';
    if (picture) return { kind: 'codestream', message };
    // ST 429-14 allows it, but asdcplib stops there.
    if (mapping === 'aux-data' || !mapping) return { ...IRREGULAR_IN_DCP, message };
    return mapping === 'atmos' ? { kind: 'malformed', message } : { ...IRREGULAR, message };
  }
}
