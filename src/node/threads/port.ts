// A worker thread reads S3 through the main thread, so that a run has one client and one bound on its requests.
import type { MessagePort } from 'node:worker_threads';
import { messageOf, ReadError } from '../../base/errors.js';
import { BLOCK_SIZE } from '../../storage/disk/source.js';
import type { ByteSource } from '../../storage/types.js';

type Reply = { bytes: Uint8Array } | { done: true } | { error: string };
/** A range, or the next block along with a used one to fill again. */
type Question = { offset: number; length: number } | { used?: ArrayBuffer };

/** Regroups a source's blocks into whole ones of the disk's size, in memory that can be transferred. */
async function* regrouped(source: ByteSource, spare: ArrayBuffer[]): AsyncGenerator<Uint8Array<ArrayBuffer>> {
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
 * Answers a `portSource` until the function that it returns is called.
 * That function throws any error that concerns the whole run, which the thread could only take for a failed read.
 */
export function servePort(port: MessagePort, source: ByteSource): () => Promise<void> {
  const spare: ArrayBuffer[] = [];
  const blocks = regrouped(source, spare);
  let fatal: { error: unknown } | undefined;

  async function answer(question: Question): Promise<void> {
    if ('offset' in question) return port.postMessage({ bytes: await source.read(question.offset, question.length) });
    if (question.used) spare.push(question.used);
    const { done, value } = await blocks.next();
    if (done) port.postMessage({ done });
    else port.postMessage({ bytes: value }, [value.buffer]);
  }

  // In turn, since replies carry no number.
  let answered = Promise.resolve();
  port.on('message', (question: Question) => {
    answered = answered.then(() =>
      answer(question).catch((error: unknown) => {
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
export function portSource(port: MessagePort): ByteSource {
  const waiting: ((reply: Reply) => void)[] = [];
  port.on('message', (reply: Reply) => waiting.shift()?.(reply));
  const ask = (question: Question, transfer: ArrayBuffer[] = []): Promise<Reply> =>
    new Promise((resolve) => {
      waiting.push(resolve);
      port.postMessage(question, transfer);
    });
  const bytesOf = (reply: Reply): Buffer | undefined => {
    if ('error' in reply) throw new ReadError(reply.error);
    return 'bytes' in reply ? Buffer.from(reply.bytes.buffer, reply.bytes.byteOffset, reply.bytes.length) : undefined;
  };
  return {
    read: async (offset, length) => bytesOf(await ask({ offset, length })) ?? Buffer.alloc(0),
    async *blocks() {
      // Two are always asked for, so that one is being filled while the other is hashed.
      let [next, afterNext] = [ask({}), ask({})];
      for (let block = bytesOf(await next); block; block = bytesOf(await next)) {
        yield block;
        const used = block.buffer as ArrayBuffer;
        [next, afterNext] = [afterNext, ask({ used }, [used])];
      }
    },
    close: async () => port.close(),
  };
}
