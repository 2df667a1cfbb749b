import { expect, onTestFinished, test, vi } from 'vitest';
import { createAesDecrypter, createHash, createHmac, deflate, hash, inflate } from '#platform';

const hex = (text) => Buffer.from(text, 'hex');

test('hashes give the values of FIPS 180 and RFC 2202', () => {
  const abc = 'a9993e364706816aba3e25717850c26c9cd0d89d';
  const started = createHash('sha1').update('a');
  expect(started.copy().update('bc').digest('hex')).toBe(abc);
  expect(started.digest()).toEqual(hash('sha1', 'a'));
  expect(createHmac('sha1', Buffer.alloc(20, 0x0b)).update('Hi There').digest('hex')).toBe(
    'b617318655057264e28bc0b6fb378c8ef146be00',
  );
});

test('AES gives each block as soon as it is whole, as FIPS 197 has it, chained to the one before', () => {
  const decrypt = createAesDecrypter(hex('000102030405060708090a0b0c0d0e0f'));
  const [cipher, plain] = ['69c4e0d86a7b0430d8cdb78070b4c55a', '00112233445566778899aabbccddeeff'].map(hex);
  const chained = Buffer.from(plain.map((byte, i) => byte ^ cipher[i]));
  const pieces = [cipher, cipher.subarray(0, 5), cipher.subarray(5)];
  expect(pieces.map((piece) => decrypt(piece))).toEqual([plain, Buffer.alloc(0), chained]);
});

test('inflating stops at its limit, also where Node has no getBuiltinModule', () => {
  vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  onTestFinished(() => vi.restoreAllMocks());
  const packed = deflate(Buffer.alloc(1000, 7));
  expect(inflate(packed, 1000)).toEqual(Buffer.alloc(1000, 7));
  expect(() => inflate(packed, 999)).toThrow();
});
