// Real files, where a collection of them is beside the repository.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import type { MetadataValue } from '../../../src/api/track.js';
import { readHeaderMetadata } from '../../../src/mxf/metadata/index.js';
import { descendants, type XmlElement } from '../../../src/xml/element.js';
import { parseXml } from '../../../src/xml/parse.js';
import { metadataCopies } from './packets.js';

const CORPUS = fileURLToPath(new URL('../../../../shared/corpus/', import.meta.url));

/** Holds a value against its element in a RegXML dump, and returns how many plain values agreed. */
function agree(value: MetadataValue, element: XmlElement, path: string): number {
  const sum = (counts: number[]) => counts.reduce((a, b) => a + b, 0);
  const member = (name: string, each: MetadataValue) => {
    const found = element.children.find((child) => child.name === name);
    if (!found) throw new Error(`The dump has no ${path}/${name}`);
    return agree(each, found, `${path}/${name}`);
  };
  if (Array.isArray(value)) {
    expect(element.children.length, path).toBe(value.length);
    return sum(element.children.map((child, i) => agree(value[i] ?? '', child, `${path}/${i}`)));
  }
  if (typeof value !== 'object' || 'hex' in value) {
    const text =
      typeof value === 'object' ? value.hex : typeof value === 'boolean' ? (value ? 'True' : 'False') : value;
    expect(String(text), path).toBe(element.text);
    return 1;
  }
  if ('fields' in value) return sum(Object.entries(value.fields).map(([name, each]) => member(name, each)));
  if (element.name !== value.set.name) return member(value.set.name ?? value.set.key, value);
  const named = value.set.properties.filter(({ name }) => name);
  expect(named.map(({ name }) => name).sort(), path).toEqual(element.children.map(({ name }) => name).sort());
  return sum(named.map(({ name, value: each }) => member(name ?? '', each)));
}

describe.skipIf(!existsSync(CORPUS))('real files (skipped without ../shared/corpus)', () => {
  test('each has the Id, rate, duration and key that another reader found, and no fault', () => {
    const { tracks } = JSON.parse(readFileSync(`${CORPUS}expected.json`, 'utf8'));
    expect(Object.keys(tracks).length).toBeGreaterThan(0);
    for (const file of Object.keys(tracks)) {
      const { id, editRate, duration, keyId } = tracks[file];
      const copies = metadataCopies(CORPUS + file).map((packets) => readHeaderMetadata(packets, { tree: true }));
      expect(copies.at(-1)?.track, file).toMatchObject({ id, editRate, duration, keyId });
      expect(
        copies.flatMap(({ faults }) => faults),
        file,
      ).toEqual([]);
    }
  });

  test.each(['audio1', 'class14', 'indirect', 'utf8_embedded_text', 'video1'])(
    "the descriptor of %s is named and valued as in regxmllib's dump",
    async (name) => {
      const { root } = await parseXml(readFileSync(`${CORPUS}regxmllib/${name}.xml`));
      const { descriptor } = readHeaderMetadata(metadataCopies(`${CORPUS}regxmllib/${name}.mxf`)[0] ?? [], {
        tree: false,
      });
      const dumped = root && [...descendants(root)].find((element) => element.name === descriptor?.name);
      if (!descriptor || !dumped) throw new Error(`The dump has no ${descriptor?.name}`);
      expect(agree({ set: descriptor }, dumped, name)).toBeGreaterThan(5);
    },
  );
});
