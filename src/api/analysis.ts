// What `--analyze` adds to a report. This is JSON that users script against: add, but never rename or remove.

/** Levels are in dBFS, and null for silence. */
export interface ChannelLevels {
  /** Such as `L`, `LFE` or `HI`; null for a channel that is not in use. */
  label: string | null;
  peak: number | null;
  rms: number | null;
  /** False for the channels that loudness and Leq(m) leave out: accessibility, sync, motion, and unused ones. */
  programme: boolean;
  /** The peak of each of some equal parts of the composition, in whole decibels. */
  plot: (number | null)[];
}

/** Of what the playlist plays. */
export interface SoundLevels {
  /** Integrated, in LUFS (BS.1770); null for silence. Absent if the sound is shorter than 0.4 seconds. */
  loudness?: number | null;
  /** In dB; null for silence. Absent unless the sample rate is 48 or 96 kHz. */
  leqm?: number | null;
  channels: ChannelLevels[];
}

/** A small copy of one frame. It has either `jpeg` or `fault`. */
export interface Still {
  /** In base64. */
  jpeg?: string;
  /** Why there is no image, such as `cannot be decoded`. */
  fault?: string;
}

export interface PlacedStill extends Still {
  /** In edit units of the composition. */
  position: number;
  timecode: string | null;
  /** The labels of the markers on this frame. */
  markers: string[];
  damaged: boolean;
}

/** In edit units of the composition. */
export interface Stretch {
  position: number;
  length: number;
}

export interface Analysis {
  /** Each PCM track, by the `track` of its resources. It has either `levels` or the `gap` that says why not. */
  soundTracks: { track: string; levels?: SoundLevels; gap?: string }[];
  stills: PlacedStill[];
  /** Those of over two seconds. */
  runs: (Stretch & { kind: 'blank' | 'frozen'; timecode: string | null })[];
  /** When each track of subtitles or captions shows something. */
  textTracks: { track: string; cues: Stretch[] }[];
  /** What could not be looked at in the picture or the text, in sentences. */
  gaps: string[];
}
