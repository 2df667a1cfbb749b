// A worker thread reads S3 through the main thread, so that a run has one client and one limit on its requests.
import type { MessagePort } from 'node:worker_threads';
import { messageOf, ReadError } from '../../base/errors.js';
import { BLOCK_SIZE } from '../../storage/disk/source.js';
import type { ByteSource } from '../../storage/types.js';

type PortReply = { bytes: Uint8Array } | { done: true } | { error: string };
/** Asks for a range, or for the next block. `used` returns an old block to be filled again. */
type PortRequest = { offset: number; length: number } | { used?: ArrayBuffer };

/** Regroups a source's blocks into whole ones of the disk's size, in memory that can be transferred. */
async function* regroupBlocks(source: ByteSource, spare: ArrayBuffer[]): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  let block: Uint8Array<ArrayBuffer> | undefined;
  let filled = 0;
  for await (const piece of source.blocks()) {
    for (let at = 0; at < piece.length; ) {
      block ??= new Uint8Array(spare.pop() ?? new ArrayBuffer(BLOCK_SIZE));
      const copied = piece.copy(block, filled, at);
      [at, filled] = [at + copied, filled + copied];
      if (filled < BLOCK_SIZE) continue;
      yield block;
      [block, filled] = [undefined, 0];
    }
  }
  if (block) yield block.subarray(0, filled);
}

/**
 * Answers a `createPortSource` until the function that it returns is called. That function throws any error that ends
 * the whole run, because the thread would see only a failed read.
 */
export function servePort(port: MessagePort, source: ByteSource): () => Promise<void> {
  const spare: ArrayBuffer[] = [];
  const blocks = regroupBlocks(source, spare);
  let fatal: { error: unknown } | undefined;

  async function answer(request: PortRequest): Promise<void> {
    if ('offset' in request) return port.postMessage({ bytes: await source.read(request.offset, request.length) });
    if (request.used) spare.push(request.used);
    const { done, value } = await blocks.next();
    if (done) port.postMessage({ done });
    else port.postMessage({ bytes: value }, [value.buffer]);
  }

  // Requests are answered in order, since replies carry no number.
  let answered = Promise.resolve();
  port.on('message', (request: PortRequest) => {
    answered = answered.then(() =>
      answer(request).catch((error: unknown) => {
        if (!(error instanceof ReadError)) fatal ??= { error };
        port.postMessage({ error: messageOf(error) });
      }),
    );
  });
  return async () => {
    port.close();
    await Promise.all([blocks.return(undefined), source.close()]);
    if (fatal) throw fatal.error;
  };
}

/** The thread's end of a `servePort`. */
export function createPortSource(port: MessagePort): ByteSource {
  const waiting: ((reply: PortReply) => void)[] = [];
  port.on('message', (reply: PortReply) => waiting.shift()?.(reply));
  const ask = (request: PortRequest, transfer: ArrayBuffer[] = []): Promise<PortReply> =>
    new Promise((resolve) => {
      waiting.push(resolve);
      port.postMessage(request, transfer);
    });
  const unwrapBytes = (reply: PortReply): Buffer | undefined => {
    if ('error' in reply) throw new ReadError(reply.error);
    return 'bytes' in reply ? Buffer.from(reply.bytes.buffer, reply.bytes.byteOffset, reply.bytes.length) : undefined;
  };
  return {
    read: async (offset, length) => unwrapBytes(await ask({ offset, length })) ?? Buffer.alloc(0),
    async *blocks() {
      // Two blocks are always asked for, so that one is filled while the other is hashed.
      let [next, afterNext] = [ask({}), ask({})];
      for (let block = unwrapBytes(await next); block; block = unwrapBytes(await next)) {
        yield block;
        const used = block.buffer as ArrayBuffer;
        [next, afterNext] = [afterNext, ask({ used }, [used])];
      }
    },
    close: async () => port.close(),
  };
}
