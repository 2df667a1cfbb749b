/** Does the work once, and gives the peak memory of its process in bytes, where that is known. */
export type Contender = () => Promise<number | undefined>;

export interface Timing {
  /** The median of `runs`. */
  seconds: number;
  runs: number[];
  /** The most that any run took, in bytes. */
  peakMemory?: number;
}

export interface MeasureOptions {
  repeats: number;
  /** Whether to start with a round that is not timed, which fills the caches. True by default. */
  warmUp?: boolean;
  /** Runs before each contender, outside its time. */
  before?: () => void;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (index: number): number => sorted[index] ?? Number.NaN;
  return (at(Math.floor((sorted.length - 1) / 2)) + at(Math.floor(sorted.length / 2))) / 2;
}

/** The contenders take turns, in the opposite order each round, so that a drift in the machine's speed is shared. */
export async function measure<Name extends string>(
  contenders: Record<Name, Contender>,
  { repeats, warmUp = true, before }: MeasureOptions,
): Promise<Record<Name, Timing>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => {
    const timing: Timing = { seconds: 0, runs: [] };
    return { name, run, timing };
  });
  for (let round = warmUp ? -1 : 0; round < repeats; round++) {
    for (const { run, timing } of round % 2 === 0 ? entries : entries.toReversed()) {
      before?.();
      const start = performance.now();
      const peak = await run();
      if (round >= 0) timing.runs.push((performance.now() - start) / 1000);
      if (peak !== undefined) timing.peakMemory = Math.max(timing.peakMemory ?? 0, peak);
    }
  }
  const timings = entries.map(({ name, timing }) => [name, { ...timing, seconds: median(timing.runs) }]);
  return Object.fromEntries(timings);
}
