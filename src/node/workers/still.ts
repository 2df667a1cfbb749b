// Decodes frames in a thread of its own, which can be ended if a frame makes the decoder crash or hang.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { StillRequest, StillResult } from '../../base/still.js';
import { type Codecs, makeStill, type Pixels } from '../../still/index.js';

interface Decoder {
  getEncodedBuffer(length: number): Uint8Array;
  decodeSubResolution(reduction: number, layers: number): void;
  getDecodedBuffer(): Uint8Array;
  delete(): void;
}

type OpenJpegLoader = (options: object) => Promise<{ J2KDecoder: new () => Decoder }>;

interface JpegEncoder {
  init(module: WebAssembly.Module): Promise<void>;
  default(pixels: Pixels, options: object): Promise<ArrayBuffer>;
}

/** A header can ask for gigabytes. A real frame needs its own size and some megabytes more. */
const MAX_MEMORY_BYTES = 160 * 1024 * 1024;
const PAGE_BYTES = 64 * 1024;
/** Without the optimisations of MozJPEG, which take longer than the decoding. */
const JPEG_OPTIONS = { quality: 78, baseline: true, progressive: false, optimize_coding: true };

const load = createRequire(import.meta.url);
const compile = (name: string): WebAssembly.Module => new WebAssembly.Module(readFileSync(load.resolve(name)));

function limitMemory({ exports }: WebAssembly.Instance): void {
  for (const memory of Object.values(exports).filter((each) => each instanceof WebAssembly.Memory)) {
    const grow = memory.grow.bind(memory);
    memory.grow = (pages) => {
      if (memory.buffer.byteLength + pages * PAGE_BYTES > MAX_MEMORY_BYTES) throw new RangeError('too much memory');
      return grow(pages);
    };
  }
}

async function loadCodecs(): Promise<Codecs> {
  const loadOpenJpeg: OpenJpegLoader = load('@cornerstonejs/codec-openjpeg/decodewasmjs');
  const { J2KDecoder } = await loadOpenJpeg({
    print() {},
    printErr() {},
    instantiateWasm(imports: object, receive: (instance: WebAssembly.Instance) => void) {
      const instance = new WebAssembly.Instance(compile('@cornerstonejs/codec-openjpeg/decodewasm'), imports);
      limitMemory(instance);
      receive(instance);
      return instance.exports;
    },
  });
  const jpeg = (await import('@jsquash/jpeg/encode.js')) as unknown as JpegEncoder;
  await jpeg.init(compile('@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm'));
  return {
    decode(frame, reduction) {
      const decoder = new J2KDecoder();
      try {
        decoder.getEncodedBuffer(frame.length).set(frame);
        decoder.decodeSubResolution(reduction, 0);
        return Uint8Array.from(decoder.getDecodedBuffer());
      } finally {
        decoder.delete();
      }
    },
    encode: (pixels) => jpeg.default(pixels, JPEG_OPTIONS),
  };
}

let codecs: Promise<Codecs> | undefined;

/** An exception ends the thread, since it may have left the decoder's memory in any state. */
export default async function work(request: StillRequest): Promise<StillResult> {
  codecs ??= loadCodecs();
  const loaded = await codecs.catch(
    (error: unknown) => `was not decoded, because the decoder cannot be loaded: ${String(error).split('\n')[0]}`,
  );
  return typeof loaded === 'string' ? { fault: loaded } : makeStill(request, loaded);
}
