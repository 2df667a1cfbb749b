// Integrated loudness, with the two gates of ITU-R BS.1770.
import { toDecibels } from '../../essence/sound/facts.js';

/** A block is four steps long, and one starts at each step. */
const STEP_SECONDS = 0.1;
const OFFSET = -0.691;
const ABSOLUTE_GATE = 10 ** ((-70 - OFFSET) / 10);
const RELATIVE_GATE = 0.1;

const average = (values: number[]): number => values.reduce((sum, each) => sum + each, 0) / values.length;

export class LoudnessGate {
  /** The energy of each whole step. */
  readonly #steps: number[] = [];
  #energy = 0;
  #filled = 0;

  /** Takes the next piece of sound: its K-weighted mean square, summed over the channels, and its length. */
  add(power: number, seconds: number): void {
    for (let left = seconds; left > 1e-9; ) {
      const taken = Math.min(left, STEP_SECONDS - this.#filled);
      this.#energy += power * taken;
      this.#filled += taken;
      left -= taken;
      if (this.#filled < STEP_SECONDS - 1e-9) return;
      this.#steps.push(this.#energy / STEP_SECONDS);
      this.#energy = this.#filled = 0;
    }
  }

  /** In LUFS. Null if no block passes the gates, and undefined if the sound is shorter than a block. */
  finish(): number | null | undefined {
    const blocks = this.#steps.slice(3).map((_, i) => average(this.#steps.slice(i, i + 4)));
    if (blocks.length === 0) return undefined;
    const audible = blocks.filter((power) => power > ABSOLUTE_GATE);
    if (audible.length === 0) return null;
    const least = RELATIVE_GATE * average(audible);
    return OFFSET + toDecibels(average(audible.filter((power) => power > least)));
  }
}
