import type { Ora } from 'ora';
import type { Progress } from '../api/options.js';
import { toJson } from '../report/json.js';
import { isTerminal, printMessage, usesColour } from './console.js';
import type { ProgressMode } from './flags.js';
import { formatReading, SpeedMeter } from './speed-meter.js';

const TICK_MS = 250;
const NOTHING_YET: Progress = { bytes: 0, totalBytes: 0, packages: 0, totalPackages: 0 };

/**
 * Shows only notices. Its subclasses also draw the progress, on a timer rather than at each event: a stalled read
 * must be visible, and a fast one must not flood the output.
 */
class ProgressDisplay {
  protected readonly meter = new SpeedMeter(performance.now());
  protected latest = NOTHING_YET;
  protected stopped = false;
  readonly #timer = setInterval(() => this.draw(), TICK_MS).unref();

  update(progress: Progress): void {
    if (this.stopped) return;
    if (progress.notice && progress.notice !== this.latest.notice) this.notify(progress.notice);
    this.latest = progress;
  }

  /** Leaves the terminal as it was. It may be called more than once. */
  stop(): void {
    clearInterval(this.#timer);
    this.stopped = true;
  }

  protected draw(): void {}

  protected notify(notice: string): void {
    printMessage('notice', notice);
  }
}

class JsonLines extends ProgressDisplay {
  override update(progress: Progress): void {
    const isFirst = this.latest === NOTHING_YET && !this.stopped;
    super.update(progress);
    if (isFirst) this.draw();
  }

  override stop(): void {
    if (!this.stopped) this.draw();
    super.stop();
  }

  protected override draw(): void {
    if (this.latest === NOTHING_YET) return;
    process.stderr.write(`${toJson(this.meter.read(this.latest, performance.now()))}\n`);
  }
}

class Spinner extends ProgressDisplay {
  #spinner: Ora | undefined;
  #loading: Promise<void> | undefined;

  override stop(): void {
    super.stop();
    this.#spinner?.stop();
    this.#spinner = undefined;
  }

  protected override draw(): void {
    const text = formatReading(this.meter.read(this.latest, performance.now()), (process.stderr.columns || 80) - 3);
    if (this.#spinner) this.#spinner.text = text;
    // ora is slow to load, so it is loaded at the first tick. A failure to load it does not fail the run.
    else this.#loading ??= this.#start(text).catch(() => {});
  }

  protected override notify(notice: string): void {
    this.#spinner?.clear();
    super.notify(notice);
  }

  async #start(text: string): Promise<void> {
    const { default: ora } = await import('ora');
    if (this.stopped) return;
    // To discard stdin, ora would put the terminal in raw mode, where Ctrl-C is no longer a signal.
    const options = { text, discardStdin: false, isEnabled: true };
    this.#spinner = ora({ ...options, color: usesColour(process.stderr) && 'cyan' }).start();
  }
}

export function showProgress(mode: ProgressMode = 'auto'): ProgressDisplay {
  if (mode === 'json') return new JsonLines();
  return mode === 'auto' && isTerminal(process.stderr) ? new Spinner() : new ProgressDisplay();
}
