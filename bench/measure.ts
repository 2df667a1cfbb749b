/** Of a whole process, with all its threads. */
export interface Usage {
  peakMemory: number;
  cpuSeconds: number;
}

/** Does the work once, and says what its process used, where that is known. */
export type Contender = () => Promise<Usage | undefined>;

export interface Timing {
  /** The median of `runs`. */
  seconds: number;
  runs: number[];
  /** The most that any run took, in bytes. */
  peakMemory?: number;
  /** The median. */
  cpuSeconds?: number;
}

export interface MeasureOptions {
  repeats: number;
  /** Whether to start with a round that is not timed, which fills the caches. True by default. */
  warmUp?: boolean;
  /** Runs before each contender, outside its time. */
  before?: () => Promise<void>;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (index: number): number => sorted[index] ?? Number.NaN;
  return (at(Math.floor((sorted.length - 1) / 2)) + at(Math.floor(sorted.length / 2))) / 2;
}

function timingOf(runs: number[], usages: Usage[]): Timing {
  const timing = { seconds: median(runs), runs };
  if (usages.length === 0) return timing;
  const peakMemory = Math.max(...usages.map((usage) => usage.peakMemory));
  return { ...timing, peakMemory, cpuSeconds: median(usages.map((usage) => usage.cpuSeconds)) };
}

/** The contenders take turns, in the opposite order each round, so that a drift in the machine's speed is shared. */
export async function measure<Name extends string>(
  contenders: Record<Name, Contender>,
  { repeats, warmUp = true, before }: MeasureOptions,
): Promise<Record<Name, Timing>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => ({
    name,
    run,
    runs: [] as number[],
    usages: [] as Usage[],
  }));
  for (let round = warmUp ? -1 : 0; round < repeats; round++) {
    for (const { run, runs, usages } of round % 2 === 0 ? entries : entries.toReversed()) {
      await before?.();
      const start = performance.now();
      const usage = await run();
      if (round >= 0) runs.push((performance.now() - start) / 1000);
      if (usage) usages.push(usage);
    }
  }
  const timings = entries.map(({ name, runs, usages }) => [name, timingOf(runs, usages)]);
  return Object.fromEntries(timings);
}
