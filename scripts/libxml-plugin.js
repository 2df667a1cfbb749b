// libxml2-wasm carries its WebAssembly as an 840 kB string, which Node must parse and then decode at every start.
// This esbuild plugin does that once, writing the bytes beside the chunks, and bundles what is left of the loader.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';

const LOADER = 'libxml2-wasm/lib/libxml2raw.mjs';
const EMBEDDED = /\w+\(('\0asm(?:[^'\\]+|\\.)*')\)/s;
const IMPORTS_MODULE = 'await ((m)=>import(m))("node:module")';

/** `chunks` is the folder that the bundle's shared chunks go in. */
export function libxmlPlugin(chunks) {
  const path = fileURLToPath(import.meta.resolve(LOADER));
  const load = () => {
    const source = readFileSync(path, 'utf8');
    const [call, literal = "''"] = EMBEDDED.exec(source) ?? [];
    // Each character stands for one byte, and any past 255 for a zero.
    const codes = runInNewContext(literal).split('');
    const wasm = Uint8Array.from(codes, (character) => (character <= '\xff' ? character.charCodeAt(0) : 0));
    if (!WebAssembly.validate(wasm)) throw new Error(`${LOADER} no longer embeds its WebAssembly as expected`);
    mkdirSync(chunks, { recursive: true });
    writeFileSync(join(chunks, 'libxml2.wasm'), wasm);
    for (const [from, to] of [
      ['LICENSE', 'LICENSE.libxml2-wasm'],
      ['LICENSE.libxml2', 'LICENSE.libxml2'],
    ]) {
      copyFileSync(join(dirname(path), '..', from), join(chunks, to));
    }
    const read = "readWasm(new URL('libxml2.wasm', import.meta.url))";
    // A real `import()` would have Node set up its loader of ES modules, for this alone.
    const loader = source.replace(call, () => read).replace(IMPORTS_MODULE, '{ createRequire: makeRequire }');
    const imports = [
      "import { readFileSync as readWasm } from 'node:fs';",
      "import { createRequire as makeRequire } from 'node:module';",
    ];
    return { contents: [...imports, loader].join('\n') };
  };
  return {
    name: 'libxml2',
    setup(build) {
      build.onResolve({ filter: /^libxml2-wasm\/lib\/libxml2raw\.mjs$/ }, () => ({ path }));
      build.onLoad({ filter: /libxml2raw\.mjs$/ }, load);
    },
  };
}
