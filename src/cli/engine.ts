import { setFlagsFromString } from 'node:v8';
import { beforeLibXmlLoads } from '../xml/libxml.js';

const FLAGS =
  '--wasm-tiering-budget=50000000 --ticks-before-optimization=30 --bytecode-size-allowance-per-tick=2 --max-bytecode-size-for-early-opt=0';

/**
 * Node 20 optimises so eagerly that in a run of seconds its compilers take a tenth of the processors from the hashing.
 * Once a flag has changed, Node no longer trusts its cache of its own compiled modules, and a thread takes half as long
 * again to start. So the flags are set late: by the time that XML is parsed, the first threads are running.
 */
export function calmCompilers(): void {
  // Other versions have other flags, and complain on stderr of one that they do not know.
  if (!process.versions.node.startsWith('20.')) return;
  beforeLibXmlLoads(() => setFlagsFromString(FLAGS));
}
