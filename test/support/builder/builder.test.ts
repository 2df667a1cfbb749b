import { spawnSync } from 'node:child_process';
import { createDecipheriv, createHmac, privateDecrypt, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { integrityKey } from './mxf/encryption.js';
import { buildDcp, buildImf, buildTrack, Folder, hex, makeChain, makeKdm, makeKey } from './vitest.js';

const corpus = join(import.meta.dirname, '../../../../shared/corpus/made');
const run = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' });
const frameBytes = (folder, file, index) => {
  const { valueOffset, end } = folder.frame(file, index);
  return folder.read(file).subarray(valueOffset, end);
};
const codeHolds = (triplet, key) =>
  createHmac('sha1', integrityKey(key, 'smpte'))
    .update(triplet.subarray(68, -20))
    .digest()
    .equals(triplet.subarray(-20));

test('one seed gives the same package, and another seed a different one', () => {
  const hashes = (seed) => buildImf({ seed }).assets.map(({ hash }) => hash);
  expect(hashes(1)).toEqual(hashes(1));
  expect(new Set([...hashes(1), ...hashes(2)]).size).toBe(8);
});

test('picture frames have the size that is asked for, all differ, and have no run of zeroes', () => {
  const sizes = [1000, 1001, 4097, 70_000, 1_300_000];
  const { folder, file } = buildTrack({ frames: sizes.length, frameSize: (frame) => sizes[frame] });
  const frames = sizes.map((_, index) => frameBytes(folder, file, index));
  expect(frames.map(({ length }) => length)).toEqual(sizes);
  expect(frames.filter((frame) => frame.includes(Buffer.alloc(16)))).toEqual([]);
  const same = buildTrack({ frameSize: 2000 });
  expect(frameBytes(same.folder, file, 0).subarray(-300)).not.toEqual(frameBytes(same.folder, file, 1).subarray(-300));
});

test('a file that is wrapped again keeps its frames', () => {
  const dcp = buildDcp();
  const other = dcp.copy().rewrap('picture_r1.mxf', { order: [5, 0], berWidth: 9, runIn: 100, partitionEvery: 1 });
  expect(frameBytes(other, 'picture_r1.mxf', 0)).toEqual(frameBytes(dcp, 'picture_r1.mxf', 5));
  expect(other.partitions('picture_r1.mxf').map(({ kind }) => kind)).toEqual(['header', 'body', 'body', 'footer']);
});

test('resealing states the new hashes and sizes, and keeps other edits', () => {
  const dcp = buildDcp().edit('cpl.xml', '>test<', '>trailer<').append('sound_r1.mxf', 'more').reseal();
  expect(dcp.text('cpl.xml')).toContain('>trailer<');
  expect(dcp.text('cpl.xml')).toContain(dcp.hash('sound_r1.mxf'));
  for (const file of ['sound_r1.mxf', 'cpl.xml', 'picture_r1.mxf']) {
    expect(dcp.text('pkl.xml')).toContain(`${dcp.hash(file)}</Hash>\n      <Size>${dcp.size(file)}<`);
    expect(dcp.text('ASSETMAP.xml')).toContain(`<Length>${dcp.size(file)}<`);
  }
  expect(() => dcp.edit('cpl.xml', 'not there')).toThrow('changes nothing');
});

describe('encryption', () => {
  test('a triplet decrypts to the check value and the frame', () => {
    const key = makeKey('test');
    const [plain, secret] = [buildTrack({ kind: 'aux' }), buildTrack({ kind: 'aux', key })];
    const frame = frameBytes(plain.folder, plain.file, 3);
    const triplet = frameBytes(secret.folder, secret.file, 3);
    const decipher = createDecipheriv('aes-128-cbc', key.key, triplet.subarray(68, 84)).setAutoPadding(false);
    const clear = decipher.update(triplet.subarray(84, -56));
    expect(clear.subarray(0, 16 + frame.length)).toEqual(Buffer.concat([Buffer.from('CHUK'.repeat(4)), frame]));
    expect(codeHolds(triplet, key.key)).toBe(true);
  });

  test('the integrity key is the one that the reference wrapper derives', ({ skip }) => {
    skip(!existsSync(corpus), 'the corpus is absent');
    const folder = new Folder(corpus);
    const keys = (folder.text('encrypted.keys').match(/\w{32}/g) ?? []).map(hex);
    for (const file of ['picture_r1.mxf', 'sound_r1.mxf', 'aux_r1.mxf']) {
      const triplet = frameBytes(folder, `encrypted/${file}`, 1);
      expect(keys.filter((key) => codeHolds(triplet, key))).toHaveLength(1);
    }
  });

  test('a KDM opens with the key of its recipient', () => {
    const key = makeKey('test');
    const { xml, recipient } = makeKdm({ compositionId: key.id, keys: [key] });
    const block = privateDecrypt(recipient.privateKey, Buffer.from(/CipherValue>([^<]+)/.exec(xml)[1], 'base64'));
    expect(block).toHaveLength(138);
    expect(block.subarray(-16)).toEqual(key.key);
  });
});

describe('signing', () => {
  test('a certificate is signed by its issuer unless it is forged', () => {
    const holds = ({ leaf, intermediate }) =>
      new X509Certificate(leaf.der).verify(new X509Certificate(intermediate.der).publicKey);
    expect(holds(makeChain())).toBe(true);
    expect(holds(makeChain({ leaf: { forged: true } }))).toBe(false);
  });

  test.for([buildDcp, buildImf])('xmlsec1 accepts an edited document only if it is signed again', (build, { skip }) => {
    skip(Boolean(run('xmlsec1', '--version').error), 'xmlsec1 is not installed');
    const edited = build({ signed: true }).edit('cpl.xml', '>test<', '>short<');
    const accepted = (built) =>
      ['cpl.xml', 'pkl.xml'].map((file) => run('xmlsec1', '--verify', '--insecure', built.path(file)).status === 0);
    expect(accepted(edited.copy().reseal())).toEqual([true, true]);
    expect(accepted(edited.copy().reseal({ resign: ['pkl.xml'] }))).toEqual([false, true]);
  });
});
