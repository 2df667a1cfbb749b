// Runs the kernel of meter.wat over the channels of one file.
import { defineKernel, type Kernel, SCRATCH_BYTES } from '../../base/kernel.js';
import { METER_KERNEL } from '../kernels.js';
import { designKWeighting, findMWeighting } from './weighting.js';

export interface PcmFormat {
  sampleRate: number;
  channels: number;
  bits: number;
}

/** Of one channel. Full scale is 1, and the three energies are sums of squares. */
export interface Reading {
  peak: number;
  isClipped: boolean;
  energy: number;
  kEnergy: number;
  mEnergy: number;
}

type MeterKernel = Kernel<{ measure(at: number, end: number, stride: number): void }>;

export const loadMeterKernel: () => MeterKernel | null = defineKernel(METER_KERNEL);

/** The addresses that meter.wat lists. */
const AT = {
  order: 0,
  fullScale: 16,
  peak: 32,
  run: 48,
  energy: 64,
  kEnergy: 80,
  mEnergy: 96,
  filters: 128,
  state: 528,
};
const STATE_BYTES = 11 * 16;
const SAMPLES_AT = 1024;
const LANES = 4;
const FULL_SCALE = 2 ** 31;
const CLIPPED_SAMPLES = 3;
/** The kernel adds in single precision, which is exact enough for this many. */
const MAX_SAMPLES = 4096;

export const createReading = (): Reading => ({ peak: 0, isClipped: false, energy: 0, kEnergy: 0, mEnergy: 0 });

export class PcmMeter {
  /** The bytes of one sample of every channel. */
  readonly blockAlign: number;
  readonly #kernel: MeterKernel;
  readonly #width: number;
  readonly #mGain: number;
  /** The start of the kernel's memory, which is the same for all channels. */
  readonly #settings = Buffer.alloc(AT.state);
  /** The state of each group of four channels. Another file may use the kernel between two calls. */
  readonly #states: Buffer[];
  readonly #pending: Buffer;
  #filled = 0;
  #readings: Reading[];
  #samples = 0;

  constructor(kernel: MeterKernel, { sampleRate, channels, bits }: PcmFormat) {
    const width = Math.ceil(bits / 8);
    const weighting = findMWeighting(sampleRate);
    this.#kernel = kernel;
    this.#width = width;
    this.#mGain = weighting?.gain ?? 0;
    this.blockAlign = width * channels;
    this.#states = Array.from({ length: Math.ceil(channels / LANES) }, () => Buffer.alloc(STATE_BYTES));
    this.#readings = Array.from({ length: channels }, createReading);
    const room = Math.floor((SCRATCH_BYTES - 2 * SAMPLES_AT) / this.blockAlign);
    this.#pending = Buffer.alloc(Math.min(MAX_SAMPLES, room) * this.blockAlign);
    const coefficients = [...designKWeighting(sampleRate), ...(weighting?.biquads ?? [])].flat();
    for (let lane = 0; lane < LANES; lane++) {
      // A sample goes to the top of its lane. An index past the vector gives a byte of zero.
      for (let i = 0; i < 4; i++)
        this.#settings[AT.order + 4 * lane + i] = i < 4 - width ? 0xff : (lane + 1) * width + i - 4;
      // Sound that was clipped at 16 bits may have been put into a file of 24.
      this.#settings.writeUInt32LE(FULL_SCALE - 2 ** (32 - Math.min(bits, 16)), AT.fullScale + 4 * lane);
      for (const [i, value] of coefficients.entries())
        this.#settings.writeFloatLE(value, AT.filters + 16 * i + 4 * lane);
    }
  }

  push(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end; ) {
      const piece = bytes.subarray(at, Math.min(end, at + this.#pending.length - this.#filled));
      this.#pending.set(piece, this.#filled);
      this.#filled += piece.length;
      at += piece.length;
      if (this.#filled === this.#pending.length) this.#measure();
    }
  }

  /** What has been pushed since the last call. A part of a sample at its end is dropped. */
  take(): { samples: number; readings: Reading[] } {
    this.#measure();
    const taken = { samples: this.#samples, readings: this.#readings };
    this.#samples = 0;
    this.#readings = this.#readings.map(createReading);
    return taken;
  }

  /** Forgets what came before, so that it does not ring on in the filters. */
  reset(): void {
    for (const state of this.#states) state.fill(0);
  }

  #measure(): void {
    const { exports, bytes: memory } = this.#kernel;
    const length = this.#filled - (this.#filled % this.blockAlign);
    this.#filled = 0;
    this.#samples += length / this.blockAlign;
    memory.set(this.#settings);
    this.#pending.copy(memory, SAMPLES_AT, 0, length);
    for (const [group, state] of this.#states.entries()) {
      const first = SAMPLES_AT + group * LANES * this.#width;
      memory.set(state, AT.state);
      exports.measure(first, first + length, this.blockAlign);
      memory.copy(state, 0, AT.state, AT.state + STATE_BYTES);
      // Lanes past the last channel hold other samples, and are not looked at.
      for (const [lane, reading] of this.#readings.slice(LANES * group, LANES * (group + 1)).entries()) {
        const energyAt = (at: number): number => memory.readFloatLE(at + 4 * lane) / FULL_SCALE ** 2;
        reading.peak = Math.max(reading.peak, memory.readUInt32LE(AT.peak + 4 * lane) / FULL_SCALE);
        reading.isClipped ||= memory.readUInt32LE(AT.run + 4 * lane) >= CLIPPED_SAMPLES;
        reading.energy += energyAt(AT.energy);
        reading.kEnergy += energyAt(AT.kEnergy);
        reading.mEnergy += energyAt(AT.mEnergy) * this.#mGain ** 2;
      }
    }
  }
}
