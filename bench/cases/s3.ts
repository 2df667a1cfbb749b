import { join } from 'node:path';
import { asFastAs, type Case } from '../case.js';
import { command, reelcheck } from '../commands.js';
import { sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { bytes } from '../table.js';

const GET_OBJECT = join(import.meta.dirname, '../get-object.js');
/** Each run of the baseline takes 40 seconds, and hardly varies. */
const MAX_REPEATS = 3;

export const s3: Case = {
  name: 's3',
  summary: 'one reel in a slow S3 store, beside one GetObject stream',
  async run({ fixtures, repeats }) {
    const { startRelay } = await import('../../test/support/s3/relay.js');
    const { awsEnvironment, startS3Server } = await import('../../test/support/s3/server.js');
    const built = fixtures.film('s3', 1e9, 1);
    const server = await startS3Server();
    const relay = await startRelay(server.url, () => ({ latencyMs: 30, bytesPerSecond: 25e6 }));
    try {
      const location = await server.upload(built.dir, 's3://bench/film');
      const env = awsEnvironment(relay.url);
      const keys = built.assets.map(({ file }) => `film/${file}`);
      const { verify, stream } = await measure(
        {
          verify: reelcheck(['verify', location], { env }),
          stream: command(process.execPath, [GET_OBJECT, relay.url, 'bench', ...keys], { env }),
        },
        { repeats: Math.min(repeats, MAX_REPEATS), warmUp: false },
      );
      return [
        {
          work: `Full verify from S3, ${bytes(sizeOf(built))} in one reel, 30 ms a request, 25 MB/s a connection`,
          timing: verify,
          comparison: asFastAs('one GetObject stream, hashed', stream, verify, 6),
          memoryLimit: 400e6,
        },
      ];
    } finally {
      await relay.close();
      await server.close();
    }
  },
};
