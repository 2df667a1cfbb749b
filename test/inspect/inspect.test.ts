import { expect, test } from 'vitest';
import { inspect } from '../../src/index.js';
import { buildDcp } from '../support/builder/vitest.js';

const dcp = buildDcp();

test('the packets that it lists cover a track file, and number its frames', async () => {
  const packets = [];
  const { track } = await inspect(dcp.path('sound_r1.mxf'), { onPacket: (packet) => packets.push(packet) });
  expect(packets.map(({ offset }) => offset)).toEqual(dcp.packets('sound_r1.mxf').map(({ offset }) => offset));
  expect([packets[0].description, packets.at(-1).description]).toEqual(['header partition pack', 'random index pack']);
  expect(packets.flatMap(({ editUnit }) => editUnit ?? [])).toEqual([...Array(track.duration).keys()]);
});

test('a package is described and not judged', async () => {
  const damaged = buildDcp().truncate('sound_r1.mxf', 30_000);
  expect(await inspect(damaged.dir)).toMatchObject({ kind: 'packages', findings: [] });
});
