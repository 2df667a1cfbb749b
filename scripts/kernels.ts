// Assembles the WebAssembly kernels from their text, into a module that any bundler and the tests can import.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import loadWabt from 'wabt';

const ESSENCE = join(import.meta.dirname, '..', 'src', 'essence');
const SOURCES = { STUFFING_KERNEL: 'picture/stuffing.wat', METER_KERNEL: 'sound/meter.wat' };

export const KERNELS_FILE = join(ESSENCE, 'kernels.ts');

export async function assembleKernels(): Promise<string> {
  const wabt = await loadWabt();
  const constants = Object.entries(SOURCES).map(([name, file]) => {
    const module = wabt.parseWat(file, readFileSync(join(ESSENCE, file), 'utf8'), { simd: true });
    module.validate();
    const binary = Buffer.from(module.toBinary({}).buffer).toString('base64');
    return `\n/** From ${file}. */\nexport const ${name} =\n  '${binary}';\n`;
  });
  return ['// Made by `npm run kernels`. Change the .wat files, and not this one.\n', ...constants].join('');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(KERNELS_FILE, await assembleKernels());
