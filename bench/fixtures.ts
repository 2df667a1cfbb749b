// The packages that are measured, in one temporary folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type BuiltPackage, buildDcp, type DcpOptions } from '../test/support/builder/index.js';
import { scaled } from './case.js';
import { flush } from './page-cache.js';

/** About 190 Mbit/s at 24 frames a second, as in a feature film. */
const MEAN_FRAME = 964_000;
const SOUND_FRAME = 36_000;

export function pathsOf(built: BuiltPackage): string[] {
  return built.assets.map(({ file }) => built.path(file));
}

export function sizeOf(built: BuiltPackage): number {
  return built.assets.reduce((sum, { size }) => sum + size, 0);
}

export class Fixtures {
  readonly #root: string;
  readonly #scale: number;
  #fourReels: BuiltPackage | undefined;

  constructor(parent: string, scale: number) {
    this.#root = mkdtempSync(join(parent, 'reelcheck-bench-'));
    this.#scale = scale;
  }

  /** A new folder, which lasts until the case ends. */
  folder(name: string): string {
    return join(this.#root, 'case', name);
  }

  /** A signed DCP with picture and 5.1 sound, of about this size at full scale. */
  film(name: string, bytes: number, reels: number, options: DcpOptions & { sparse?: boolean } = {}): BuiltPackage {
    const { sparse = false } = options;
    const frameSize = (frame: number): number => MEAN_FRAME - 200_000 + ((frame * 79_193) % 400_000);
    const built = buildDcp({
      dir: this.folder(name),
      seed: name,
      reels,
      frames: scaled(bytes / reels / (MEAN_FRAME + SOUND_FRAME), this.#scale, 24),
      picture: { frameSize, sparse },
      signed: true,
      markers: true,
      metadata: true,
      ...options,
    });
    flush(pathsOf(built));
    return built;
  }

  /** Several cases use this one, so it is built once and kept. */
  fourReels(): BuiltPackage {
    this.#fourReels ??= this.film('four-reels', 4e9, 4, { dir: join(this.#root, 'four-reels') });
    return this.#fourReels;
  }

  endCase(): void {
    rmSync(join(this.#root, 'case'), { recursive: true, force: true });
  }

  remove(): void {
    rmSync(this.#root, { recursive: true, force: true });
  }
}
