import { seededBytes } from '../support/builder/random.js';

/** Choices that depend only on a name, so that any input can be made again from its number. */
export class Random {
  #state: number;

  constructor(name: string) {
    this.#state = seededBytes(name, 4).readInt32BE(0);
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit: number): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  bytes(length: number): Buffer {
    return Buffer.from(Array.from({ length }, () => this.below(256)));
  }

  /** Applies one change, or less often a few. */
  repeatedly<T>(value: T, change: (value: T) => T): T {
    let changed = change(value);
    while (this.below(3) === 0) changed = change(changed);
    return changed;
  }
}
