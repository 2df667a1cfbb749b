// Deflate64, which Windows writes for large files and zlib lacks. The inflater is the WebAssembly of zip.js.
// Its C interface is used directly: the library's streams unpack all that they are given at once, and in a bomb
// each byte becomes 29,000.
import { InflateError } from '../base/errors.js';

/** Numbers are pointers into `memory`, or lengths. */
interface Inflate9 {
  memory: { buffer: ArrayBuffer };
  malloc(length: number): number;
  inflate9_new(): number;
  inflate9_init_raw(stream: number): number;
  /** Returns zlib's status in the top byte, and below it the count of bytes written. */
  inflate9_process(stream: number, from: number, length: number, to: number, room: number, flush: number): number;
  inflate9_last_consumed(stream: number): number;
  inflate9_end(stream: number): number;
}

declare const WebAssembly: { instantiate(bytes: Uint8Array): Promise<{ instance: { exports: Inflate9 } }> };

interface Inflater {
  wasm: Inflate9;
  input: number;
  output: number;
}

const BLOCK_BYTES = 256 * 1024;
/** zlib's statuses: the stream has ended, and nothing can be done without more input. */
const [STREAM_END, BUFFER_ERROR] = [1, -5];

/** An instance has a fixed memory, so each open stream has its own. They are reused. */
const spareInflaters: Inflater[] = [];

async function createInflater(code: Uint8Array): Promise<Inflater> {
  const wasm = (await WebAssembly.instantiate(code)).instance.exports;
  return { wasm, input: wasm.malloc(BLOCK_BYTES), output: wasm.malloc(BLOCK_BYTES) };
}

/** `loadCode` gives the bytes of `zip-module.wasm`. Throws if the data is damaged or ends early. */
export async function* inflate64(blocks: AsyncIterable<Buffer>, loadCode: () => Uint8Array): AsyncGenerator<Buffer> {
  const inflater = spareInflaters.pop() ?? (await createInflater(loadCode()));
  const { wasm, input, output } = inflater;
  const memory = Buffer.from(wasm.memory.buffer);
  const stream = wasm.inflate9_new();
  try {
    wasm.inflate9_init_raw(stream);
    for await (const block of blocks) {
      for (let at = 0, written = 0; at < block.length || written === BLOCK_BYTES; ) {
        const length = block.copy(memory, input, at, Math.min(block.length, at + BLOCK_BYTES));
        const result = wasm.inflate9_process(stream, input, length, output, BLOCK_BYTES, 0);
        const status = result >> 24;
        if (status === BUFFER_ERROR && length === 0) break;
        if (status < 0) throw new InflateError(`zlib status ${status}`);
        written = result & 0xffffff;
        at += wasm.inflate9_last_consumed(stream);
        if (written > 0) yield Buffer.from(memory.subarray(output, output + written));
        if (status === STREAM_END) return;
      }
    }
    throw new InflateError('the data ends early');
  } finally {
    wasm.inflate9_end(stream);
    spareInflaters.push(inflater);
  }
}
