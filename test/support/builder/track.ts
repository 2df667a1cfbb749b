import { Folder } from './folder.js';
import type { TrackOptions } from './mxf/options.js';
import { type WrittenTrack, writeTrack } from './mxf/track-file.js';

export interface BuiltTrack extends WrittenTrack {
  path: string;
  /** With `file`, for looking into it and damaging it: `folder.frames(file)`. */
  folder: Folder;
  file: string;
}

/** One track file on its own, in a temporary folder. */
export function buildTrack(options: TrackOptions = {}): BuiltTrack {
  const folder = new Folder();
  const file = `${options.kind ?? 'picture'}.mxf`;
  return { ...writeTrack(folder.path(file), options), path: folder.path(file), folder, file };
}
