import { createHash } from '#platform';

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** FIPS 186-2's G: one SHA-1 compression of a block that is not padded, which no library's SHA-1 offers. */
function compress(seed: Buffer): Buffer {
  const initial = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0] as const;
  const block = Buffer.concat([seed], 4 * 80);
  const w = (t: number): number => block.readInt32BE(4 * t);
  let [a, b, c, d, e]: [number, number, number, number, number] = [...initial];
  for (let t = 0; t < 80; t++) {
    if (t >= 16) block.writeInt32BE(rotate(w(t - 3) ^ w(t - 8) ^ w(t - 14) ^ w(t - 16), 1), 4 * t);
    let mixed = (b ^ c ^ d) + (t < 40 ? 0x6ed9eba1 : 0xca62c1d6);
    if (t < 20) mixed = ((b & c) | (~b & d)) + 0x5a827999;
    else if (t >= 40 && t < 60) mixed = ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
    [a, b, c, d, e] = [(rotate(a, 5) + mixed + e + w(t)) | 0, a, rotate(b, 30), c, d];
  }
  const output = Buffer.alloc(20);
  for (const [i, word] of [a, b, c, d, e].entries()) output.writeInt32BE((word + (initial[i] ?? 0)) | 0, 4 * i);
  return output;
}

/** The key of the integrity code in ST 429-6: the second output of the FIPS 186-2 generator. */
export function deriveSmpteMicKey(contentKey: Buffer): Buffer {
  const integer = (bytes: Buffer): bigint => BigInt(`0x${bytes.toString('hex')}`);
  const seed = Buffer.concat([contentKey], 20);
  const next = BigInt.asUintN(160, 1n + integer(seed) + integer(compress(seed)));
  return compress(Buffer.from(next.toString(16).padStart(40, '0'), 'hex')).subarray(0, 16);
}

export function deriveInteropMicKey(contentKey: Buffer): Buffer {
  const nonce = Buffer.from('00112233445566778899aabbccddeeff', 'hex');
  return createHash('sha1').update(contentKey).update(nonce).digest().subarray(0, 16);
}
