// Bundles the source into dist/: the library as ES modules, and the command and each worker as one CommonJS file,
// which Node starts much sooner than a graph of modules. Parts behind `import()` still run only when they are needed.
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { libxmlPlugin } from './libxml-plugin.js';

/** Every run needs these, and loading them from their packages takes longer than hashing a small DCP. */
const BUNDLED = ['commander', 'p-limit', 'yocto-queue'];
/** These are bundled into the library too, and so need not be installed with it. */
const INCLUDED = ['bcp-47', 'is-alphabetical', 'is-alphanumerical', 'is-decimal'];

/** The registry of language subtags has 8,000 keys. As a string, it costs nothing until it is needed, and little then. */
const registryPlugin = {
  name: 'registry',
  setup(build) {
    build.onLoad({ filter: /language-subtag-registry.*\.json$/ }, ({ path }) => {
      const subtags = Object.keys(JSON.parse(readFileSync(path, 'utf8')));
      const json = JSON.stringify(Object.fromEntries(subtags.map((subtag) => [subtag, 0])));
      return { contents: `export default JSON.parse(${JSON.stringify(json)})`, loader: 'js' };
    });
  },
};

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  plugins: [libxmlPlugin('dist'), registryPlugin],
  logLevel: 'warning',
};
const workers = readdirSync('src/node/workers').map((name) => [
  `workers/${name.slice(0, -3)}`,
  `src/node/workers/${name}`,
]);

rmSync('dist', { recursive: true, force: true });
await build({ ...common, entryPoints: { index: 'src/index.ts', klv: 'klv/index.ts' }, format: 'esm', splitting: true });
await build({
  ...common,
  entryPoints: { launch: 'src/cli/launch.ts', cli: 'src/cli/main.ts', ...Object.fromEntries(workers) },
  format: 'cjs',
  external: common.external.filter((name) => !BUNDLED.includes(name)),
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 240,
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: "'use strict';const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
});
for (const name of [...BUNDLED, ...INCLUDED]) {
  const licence = readdirSync(`node_modules/${name}`).find((file) => /^license$/i.test(file));
  copyFileSync(`node_modules/${name}/${licence}`, `dist/LICENSE.${name}`);
}
