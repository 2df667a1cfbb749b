// The WebAssembly kernels of a thread share one memory. Files are read into blocks of it, so that a kernel can work
// on a block in place. It never grows, since that would detach the blocks. Only the pages that are touched cost anything.

const PAGE_BYTES = 64 * 1024;
const MEMORY_BYTES = 33 * 1024 * 1024;
/** A kernel may use this much at the start of the memory during a call, and must expect another to use it next. */
export const SCRATCH_BYTES = 256 * 1024;

/** Null if the system has no room for it. */
let memory: WebAssembly.Memory | null | undefined;
let allocated = SCRATCH_BYTES;

function getMemory(): WebAssembly.Memory | null {
  if (memory !== undefined) return memory;
  try {
    memory = new WebAssembly.Memory({ initial: MEMORY_BYTES / PAGE_BYTES, maximum: MEMORY_BYTES / PAGE_BYTES });
  } catch {
    memory = null;
  }
  return memory;
}

/** A block is never freed, so the caller must reuse it. Once the memory is full, blocks are ordinary ones. */
export function allocateBlock(size: number): Buffer {
  const buffer = allocated + size <= MEMORY_BYTES ? getMemory()?.buffer : undefined;
  if (!buffer) return Buffer.allocUnsafeSlow(size);
  allocated += size;
  return Buffer.from(buffer, allocated - size, size);
}

export interface Kernel<Exports> {
  exports: Exports;
  /** All of the memory. */
  bytes: Buffer;
}

/** Gives a function that loads a module once, from base64. It gives null on a processor without SIMD. */
export function defineKernel<Exports>(binary: string): () => Kernel<Exports> | null {
  let kernel: Kernel<Exports> | null | undefined;
  return () => {
    if (kernel !== undefined) return kernel;
    try {
      const shared = getMemory();
      const module = new WebAssembly.Module(Buffer.from(binary, 'base64'));
      const { exports } = new WebAssembly.Instance(module, { host: { memory: shared } });
      kernel = shared && { exports: exports as Exports, bytes: Buffer.from(shared.buffer) };
    } catch {
      kernel = null;
    }
    return kernel;
  };
}
