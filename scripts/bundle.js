// Bundles the source into dist/: Node starts much sooner on a few files than on a hundred.
import { readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { libxmlPlugin } from './libxml-plugin.js';

const workers = readdirSync('src/workers').map((name) => [`workers/${name.slice(0, -3)}`, `src/workers/${name}`]);

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts', klv: 'klv/index.ts', ...Object.fromEntries(workers) },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  plugins: [libxmlPlugin('dist/chunks')],
  logLevel: 'warning',
});
