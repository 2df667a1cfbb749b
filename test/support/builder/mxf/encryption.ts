// ST 429-6 encrypted triplets.
import { createCipheriv, createHash, createHmac } from 'node:crypto';
import { ber, hex, type Piece, uint } from '../bytes.js';
import { seededBytes, seededId } from '../random.js';
import type { ContentKey, Standard, TrackPlan } from './options.js';

export function makeKey(seed: string, type = 'MDIK'): ContentKey {
  return { id: seededId(`${seed}/key id`), key: seededBytes(`${seed}/key`, 16), type };
}

export function contextIdOf(plan: TrackPlan): string {
  return seededId(`${plan.id}/context`);
}

/** FIPS 186-2's G: one SHA-1 compression of a 160-bit number followed by zeroes, with no padding. */
function compress(input: bigint): bigint {
  const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));
  const w = Array.from({ length: 16 }, (_, i) =>
    i < 5 ? Number(BigInt.asIntN(32, input >> BigInt(128 - 32 * i))) : 0,
  );
  const at = (i: number): number => w[i] ?? 0;
  for (let i = 16; i < 80; i++) w.push(rotate(at(i - 3) ^ at(i - 8) ^ at(i - 14) ^ at(i - 16), 1));
  const start = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0] as const;
  let [a, b, c, d, e]: [number, number, number, number, number] = [...start];
  for (let i = 0; i < 80; i++) {
    let mixed = (b ^ c ^ d) + (i < 40 ? 0x6ed9eba1 : 0xca62c1d6);
    if (i < 20) mixed = ((b & c) | (~b & d)) + 0x5a827999;
    else if (i >= 40 && i < 60) mixed = ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
    [a, b, c, d, e] = [(rotate(a, 5) + mixed + e + at(i)) | 0, a, rotate(b, 30), c, d];
  }
  return [a, b, c, d, e].reduce((sum, word, i) => (sum << 32n) | BigInt((word + (start[i] ?? 0)) >>> 0), 0n);
}

/** The key of the integrity codes. */
export function integrityKey(key: Buffer, standard: Standard): Buffer {
  if (standard === 'interop') {
    return createHash('sha1').update(key).update(hex('00112233445566778899aabbccddeeff')).digest().subarray(0, 16);
  }
  const state = BigInt(`0x${key.toString('hex')}00000000`);
  const second = compress(BigInt.asUintN(160, 1n + state + compress(state)));
  return hex(second.toString(16).padStart(40, '0')).subarray(0, 16);
}

export interface Encrypter {
  key: Buffer;
  /** The value of the next triplet. */
  encrypt: (sourceKey: Buffer, source: Buffer) => Piece[];
}

const item = (value: Buffer): Buffer[] => [ber(value.length), value];

export function encrypter(plan: TrackPlan, { key }: ContentKey): Encrypter {
  const contextId = hex(contextIdOf(plan));
  const macKey = integrityKey(key, plan.standard);
  let index = 0;
  const encrypt = (sourceKey: Buffer, source: Buffer): Piece[] => {
    const sequence = plan.sequenceNumber?.(index) ?? index + 1;
    const iv = seededBytes(`${plan.id}/iv/${index++}`, 16);
    const clear = Math.min(plan.plaintextOffset ?? 0, source.length);
    const padding = Buffer.from(Array.from({ length: 16 - ((source.length - clear) % 16) }, (_, i) => i));
    const cipher = createCipheriv('aes-128-cbc', key, iv).setAutoPadding(false);
    const value = Buffer.concat([
      iv,
      cipher.update('CHUK'.repeat(4)),
      source.subarray(0, clear),
      cipher.update(source.subarray(clear)),
      cipher.update(padding),
    ]);
    const items = [contextId, uint(clear, 8), sourceKey, uint(source.length, 8), value].flatMap(item);
    if (plan.integrity === false) return [...items, ber(0), ber(0), ber(0)];
    const tail = Buffer.concat([...item(hex(plan.id)), ...item(uint(sequence, 8)), ber(20)]);
    return [...items, tail, createHmac('sha1', macKey).update(value).update(tail).digest()];
  };
  return { key: hex(`060e2b34.0204010${plan.standard === 'interop' ? 7 : 1}.0d010301.027e0100`), encrypt };
}
