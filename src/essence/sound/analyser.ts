// The analyser that measures the level of PCM sound, for `--analyze`.
import { divide, floor, multiply, type Rational, toNumber } from '../../base/rational.js';
import { formatNumber } from '../../base/words.js';
import type { Analyser, AnalysisPlan, Frame, FrameListener } from '../../mxf/analyser.js';
import type { MxfFacts } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import { CLIPPED, encodePeak, encodePower, LOUD, SOUND_SHAPE, type SoundFacts } from './facts.js';
import { createReading, loadMeterKernel, type PcmFormat, PcmMeter, type Reading } from './meter.js';
import { findMWeighting } from './weighting.js';

const MAX_CHANNELS = 64;
/** Cells times channels: 23 hours of 5.1, or over 8 hours of 16 channels. Each takes three bytes. */
const MAX_VALUES = 12_000_000;
/** The mean square of -40 dBFS. */
const LOUD_POWER = 1e-4;
const USUAL_FRAME_RATE = 24;

/** Little-endian numbers that are added one by one. */
class ByteList {
  #bytes = Buffer.alloc(256);
  #length = 0;

  add(width: 1 | 2, value: number): void {
    this.#makeRoom();
    this.#length = this.#bytes.writeUIntLE(value, this.#length, width);
  }

  addFloat(value: number): void {
    this.#makeRoom();
    this.#length = this.#bytes.writeFloatLE(value, this.#length);
  }

  toBase64(): string {
    return this.#bytes.toString('base64', 0, this.#length);
  }

  #makeRoom(): void {
    if (this.#length + 4 > this.#bytes.length)
      this.#bytes = Buffer.concat([this.#bytes], Math.ceil(1.5 * this.#length));
  }
}

interface Channel {
  /** Of the section so far. */
  total: Reading;
  hasSound: boolean;
  lists: Record<'totals' | 'peaks' | 'powers', ByteList>;
}

class SoundListener implements FrameListener<SoundFacts> {
  readonly isPlain = true;
  readonly #meter: PcmMeter;
  readonly #hasMWeighting: boolean;
  readonly #channels: Channel[];
  /** The samples of an edit unit, if the sound is one clip. Otherwise a cell is a frame. */
  readonly #clipRatio: Rational | undefined;
  readonly #step: number;
  /** Those that are still to come, the nearest last. */
  readonly #cuts: number[];
  readonly #bounds = [0];
  readonly #samples: number[] = [];
  #sectionSamples = 0;
  #cells = 0;
  /** The edit unit at which this cell starts. */
  #position = 0;
  /** Of a clip: the bytes so far, and where this cell ends. */
  #bytes = 0;
  #cellEnd = 0;
  #obstacle: string | undefined;

  constructor(meter: PcmMeter, format: PcmFormat, { wrapping }: Track, editRate: Rational, plan: AnalysisPlan) {
    const { cuts = [], frameRate = USUAL_FRAME_RATE } = plan;
    this.#meter = meter;
    this.#hasMWeighting = findMWeighting(format.sampleRate) !== undefined;
    this.#channels = Array.from({ length: format.channels }, () => ({
      total: createReading(),
      hasSound: false,
      lists: { totals: new ByteList(), peaks: new ByteList(), powers: new ByteList() },
    }));
    this.#clipRatio = wrapping === 'clip' ? divide(format.sampleRate, editRate) : undefined;
    this.#step = this.#clipRatio ? Math.max(1, Math.round(toNumber(editRate) / frameRate)) : 1;
    this.#cuts = [...new Set(cuts)].filter((cut) => cut > 0).sort((a, b) => b - a);
    this.#planCell();
  }

  begin({ role }: Frame): boolean {
    return role === 'main' && !this.#obstacle;
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end && !this.#obstacle; ) {
      const to = this.#clipRatio ? Math.min(end, at + this.#cellEnd - this.#bytes) : end;
      this.#meter.push(bytes, at, to);
      this.#bytes += to - at;
      at = to;
      if (this.#clipRatio && this.#bytes === this.#cellEnd) this.#closeCell(this.#findCellEnd());
    }
  }

  end(): void {
    if (!this.#clipRatio) this.#closeCell(this.#position + 1);
  }

  finish({ whole }: MxfFacts): SoundFacts {
    if (this.#clipRatio && !this.#obstacle) {
      // Where an edit unit is many samples, the last may be short.
      const end = Math.ceil(Math.floor(this.#bytes / this.#meter.blockAlign) / toNumber(this.#clipRatio));
      if (end > this.#position) this.#closeCell(end);
    }
    if (this.#obstacle || !whole) return { obstacle: this.#obstacle ?? 'it is cut or broken' };
    if (this.#bounds.at(-1) !== this.#position) this.#closeSection();
    const channels = this.#channels.map(({ hasSound, lists: { totals, peaks, powers } }) =>
      hasSound ? { totals: totals.toBase64(), peaks: peaks.toBase64(), powers: powers.toBase64() } : null,
    );
    const [bounds, samples, step, hasMWeighting] = [this.#bounds, this.#samples, this.#step, this.#hasMWeighting];
    return { levels: { bounds, samples, step, cells: this.#cells, channels, hasMWeighting } };
  }

  #findCellEnd(): number {
    return Math.min(this.#position + this.#step, this.#cuts.at(-1) ?? Number.POSITIVE_INFINITY);
  }

  #planCell(): void {
    if (this.#clipRatio) this.#cellEnd = floor(multiply(this.#clipRatio, this.#findCellEnd())) * this.#meter.blockAlign;
  }

  #closeCell(end: number): void {
    const { samples, readings } = this.#meter.take();
    // A frame that the key does not open gives no samples, and must not pass for silence.
    if (samples === 0) this.#obstacle = 'a frame of it is empty, or cannot be decrypted';
    if (++this.#cells * readings.length > MAX_VALUES)
      this.#obstacle = `it has more than ${formatNumber(MAX_VALUES)} frames, counting each channel`;
    if (this.#obstacle) return;
    for (const [i, channel] of this.#channels.entries()) {
      const { total, lists } = channel;
      const { peak, isClipped, energy, kEnergy, mEnergy } = readings[i] ?? total;
      lists.peaks.add(1, encodePeak(peak) + (isClipped ? CLIPPED : 0));
      lists.powers.add(2, encodePower(kEnergy / samples) + (energy / samples > LOUD_POWER ? LOUD : 0));
      channel.hasSound ||= peak > 0;
      total.peak = Math.max(total.peak, peak);
      total.energy += energy;
      total.mEnergy += mEnergy;
    }
    this.#sectionSamples += samples;
    this.#position = end;
    if (end === this.#cuts.at(-1)) this.#closeSection();
    this.#planCell();
  }

  #closeSection(): void {
    for (const channel of this.#channels) {
      const { peak, energy, mEnergy } = channel.total;
      for (const value of [peak, energy, mEnergy]) channel.lists.totals.addFloat(value);
      channel.total = createReading();
    }
    this.#bounds.push(this.#position);
    this.#samples.push(this.#sectionSamples);
    this.#sectionSamples = 0;
    this.#cuts.pop();
    this.#meter.reset();
  }
}

function refuse(obstacle: string): FrameListener<SoundFacts> {
  return { begin: () => false, data() {}, end() {}, finish: () => ({ obstacle }) };
}

export const SOUND_ANALYSER: Analyser<SoundFacts> = {
  id: 'sound',
  version: 1,
  shape: SOUND_SHAPE,
  start(track, { quick, key, plan = {} }) {
    const { sound, editRate, keyId, essenceTracks } = track;
    if (quick) return undefined;
    if (!sound?.pcm || essenceTracks > 1) return refuse('it is not a track file of PCM');
    if (keyId && key === undefined) return refuse('it is encrypted, and its key was not given');
    const { channels = 0, bits = 0, blockAlign } = sound;
    const sampleRate = sound.sampleRate ? Math.round(toNumber(sound.sampleRate)) : 0;
    const isSized = channels > 0 && channels <= MAX_CHANNELS && bits > 8 && bits <= 32;
    const isTimed = editRate && sampleRate >= 8000 && toNumber(editRate) <= sampleRate;
    if (!isSized || !isTimed || blockAlign !== channels * Math.ceil(bits / 8))
      return refuse('its sample rate, bit depth or number of channels is not a usual one');
    const [kernel, format] = [loadMeterKernel(), { sampleRate, channels, bits }];
    if (!kernel) return refuse('this machine cannot run WebAssembly with SIMD');
    return new SoundListener(new PcmMeter(kernel, format), format, track, editRate, plan);
  },
};
