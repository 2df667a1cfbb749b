// One timer for every wait on a drive. A system call cannot be cancelled, so one that does not return is abandoned,
// together with its thread.
import { ReadError, ReelcheckError } from '../../base/errors.js';
import { pluralize } from '../../base/words.js';

const TIMEOUT_VARIABLE = 'REELCHECK_READ_TIMEOUT';
/** A recall from tape takes minutes, and much longer when others are ahead of it. */
const DEFAULT_TIMEOUT_SECONDS = 3600;
const FIRST_NOTICE_MS = 30_000;
const NEXT_NOTICE_MS = 600_000;
/** Time is counted in ticks, so that a machine's sleep does not count. */
const TICK_MS = 200;

export interface DiskWait {
  /** The run's signal. Once it is aborted, the wait is given up with its reason. */
  signal?: AbortSignal;
  /** Called at each tick. Gives the file that is waited for, or undefined if the drive is not the delay. */
  stalledOn(): string | undefined;
  /** May be called more than once. */
  giveUp(error: unknown): void;
}

/** A drive gave no answer in time. */
export class StallError extends ReadError {
  constructor(
    readonly location: string,
    seconds: number,
  ) {
    super(
      `the drive gave no answer about ${location} for ${formatSeconds(seconds)}; check the drive or the share, ` +
        `or raise ${TIMEOUT_VARIABLE} if the file has to come from tape`,
    );
  }
}

type Notify = (notice: string) => void;

const waits = new Map<DiskWait, { location?: string; waitedMs: number; noticeAtMs: number; limitMs: number }>();
/** Calls that are past their time limit and have not returned. */
const stuck = new Set<DiskWait>();
const listeners = new WeakMap<AbortSignal, Notify>();
let otherListener: Notify | undefined;
let onStuck: (() => void) | undefined;
let clock: NodeJS.Timeout | undefined;

function formatSeconds(seconds: number): string {
  return seconds < 120 ? pluralize(Math.ceil(seconds), 'second') : pluralize(Math.round(seconds / 60), 'minute');
}

function readTimeoutMs(): number {
  const given = process.env[TIMEOUT_VARIABLE] || String(DEFAULT_TIMEOUT_SECONDS);
  if (!/^\d+(\.\d+)?$/.test(given)) {
    throw new ReelcheckError(`${TIMEOUT_VARIABLE} must be a number of seconds, or 0 for no limit, not "${given}".`);
  }
  return Number(given) * 1000 || Number.POSITIVE_INFINITY;
}

function notify({ signal }: DiskWait, location: string, waitedMs: number, limitMs: number): void {
  if (signal?.aborted) return;
  const end = Number.isFinite(limitMs) ? ` The wait ends after ${formatSeconds(limitMs / 1000)}.` : '';
  const listener = (signal && listeners.get(signal)) ?? otherListener;
  listener?.(`The drive has given no answer about ${location} for ${formatSeconds(waitedMs / 1000)}.${end}`);
}

function tick(): void {
  if (waits.size === 0) {
    clearInterval(clock);
    clock = undefined;
  }
  for (const [wait, time] of waits) {
    if (wait.signal?.aborted) wait.giveUp(wait.signal.reason);
    const location = wait.stalledOn();
    if (location !== time.location)
      Object.assign(time, { location, waitedMs: 0, noticeAtMs: Math.min(FIRST_NOTICE_MS, time.limitMs / 2) });
    if (location === undefined) continue;
    time.waitedMs += TICK_MS;
    if (time.waitedMs > time.limitMs) {
      waits.delete(wait);
      stuck.add(wait);
      wait.giveUp(new StallError(location, time.limitMs / 1000));
      onStuck?.();
    } else if (time.waitedMs >= time.noticeAtMs) {
      time.noticeAtMs += NEXT_NOTICE_MS;
      notify(wait, location, time.waitedMs, time.limitMs);
    }
  }
}

/** Times a wait. Call the function that this returns when the wait is really over, even if it has been given up. */
export function watchWait(wait: DiskWait): () => void {
  const limitMs = readTimeoutMs();
  waits.set(wait, { waitedMs: 0, noticeAtMs: 0, limitMs });
  clock ??= setInterval(tick, TICK_MS).unref();
  return () => {
    waits.delete(wait);
    stuck.delete(wait);
  };
}

/** How many calls are past their limit and have still not returned. Each holds a thread. */
export function countStuck(counts: (wait: DiskWait) => boolean = () => true): number {
  return [...stuck].filter(counts).length;
}

/** Whether any call has not returned, past its limit or not. */
export function isWaiting(): boolean {
  return waits.size + stuck.size > 0;
}

/** Calls `listener` now if a call is stuck, and whenever another gets stuck. */
export function whenStuck(listener: () => void): void {
  onStuck = listener;
  if (stuck.size > 0) listener();
}

/** Sets the listener for long waits in the run that has this signal. With no signal, it is for all other runs. */
export function onLongWait(listener: Notify, signal?: AbortSignal): void {
  if (signal) listeners.set(signal, listener);
  else otherListener = listener;
}
