// A still is a small copy of one frame, for a report. A scan asks for it, and another thread decodes it.

/** What the numbers of a picture mean. Labels are given by byte 14, as ST 2067-21 lists them. */
export interface ColorCoding {
  model: 'xyz' | 'rgb' | 'ycc';
  primaries?: number;
  transfer?: number;
  equations?: number;
  isFullRange?: boolean;
}

export interface StillRequest {
  /** A JPEG 2000 codestream. */
  frame: Uint8Array<ArrayBuffer>;
  color: ColorCoding;
  /** The still is this wide or up to twice that, unless the frame is smaller. */
  width: number;
}

/** A JPEG image in base64, or why there is none, in a few words. */
export type StillResult = { jpeg: string; fault?: undefined } | { jpeg?: undefined; fault: string };

/** It takes the frame's buffer for its own, and never rejects. */
export type StillTaker = (request: StillRequest) => Promise<StillResult>;

/** A larger frame is not held in memory for a still. Lossless 8K may have more. */
export const MAX_STILL_FRAME_BYTES = 48 * 1024 * 1024;
