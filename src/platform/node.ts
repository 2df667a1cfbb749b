// `#platform` in Node.
import * as crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InflateError, messageOf } from '../base/errors.js';
import { inflate64 } from './deflate64.js';
import type { CopyableHash, Hash, PrivateKey, PublicKey, X509 } from './types.js';

export { isAscii, isUtf8 } from 'node:buffer';
export { existsSync as pathExists } from 'node:fs';
export { default as localPath, posix as posixPath } from 'node:path';
export { fileURLToPath as fileUrlToPath } from 'node:url';

const { constants } = crypto;
const OAEP = { padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: 'sha1' };

export const createHash = (algorithm: string): CopyableHash => crypto.createHash(algorithm);
export const createHmac = (algorithm: string, key: Buffer): Hash => crypto.createHmac(algorithm, key);

/** Faster than `createHash` for a few bytes. */
export const hash = (algorithm: string, data: Uint8Array | string): Buffer => crypto.hash(algorithm, data, 'buffer');

/** Returns a function that decrypts whole blocks of AES-128 in CBC mode. Each call goes on from the block before. */
export function createAesDecrypter(key: Buffer): (bytes: Uint8Array) => Buffer {
  const decipher = crypto.createDecipheriv('aes-128-cbc', key, Buffer.alloc(16)).setAutoPadding(false);
  return (bytes) => decipher.update(bytes);
}

/** AES-128 in counter mode, which both encrypts and decrypts. */
export function applyAesCtr(key: Buffer, iv: Buffer, bytes: Buffer): Buffer {
  return crypto.createCipheriv('aes-128-ctr', key, iv).update(bytes);
}

// zlib is loaded at its first use, because few runs need it. Node 21 lacks `process.getBuiltinModule`.
const loadZlib = (): typeof import('node:zlib') => createRequire(process.execPath)('node:zlib');

export const deflate = (bytes: Buffer, level?: number): Buffer => loadZlib().deflateRawSync(bytes, { level });

/** Throws if the data is damaged, or is longer than `maxOutputLength`. */
export const inflate = (bytes: Buffer, maxOutputLength: number): Buffer =>
  loadZlib().inflateRawSync(bytes, { maxOutputLength });

/** As much as the first bytes of a gzip file unpack to. Nothing, if they are damaged. */
export function gunzipStart(head: Buffer): Buffer {
  const zlib = loadZlib();
  try {
    return zlib.gunzipSync(head, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  } catch {
    return Buffer.alloc(0);
  }
}

const INFLATED_BLOCK_BYTES = 256 * 1024;

/** A block of the input may be reused once the next is asked for, so each write is waited for. */
async function* inflateWithZlib(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const inflater = loadZlib().createInflateRaw({ chunkSize: INFLATED_BLOCK_BYTES });
  let written = (): void => {};
  inflater.on('close', () => written());
  async function feed(): Promise<void> {
    for await (const block of input) {
      if (inflater.destroyed) return;
      await new Promise<void>((resolve) => {
        written = resolve;
        inflater.write(block, () => resolve());
      });
      if (inflater.destroyed) return;
    }
    inflater.end();
  }
  let failed: { error: unknown } | undefined;
  feed().catch((error: unknown) => {
    failed = { error };
    inflater.destroy();
  });
  try {
    yield* inflater;
  } catch (error) {
    throw failed ? failed.error : new InflateError(messageOf(error));
  }
}

/** Inflates a stream, in little memory however much it grows. Throws an `InflateError` if the data is damaged. */
export function inflateBlocks(input: AsyncIterable<Buffer>, isDeflate64: boolean): AsyncGenerator<Buffer> {
  if (!isDeflate64) return inflateWithZlib(input);
  const { resolve } = createRequire(import.meta.url);
  return inflate64(input, () => readFileSync(resolve('@zip.js/zip.js/dist/zip-module.wasm')));
}

export function wrapPublicKey(key: crypto.KeyObject): PublicKey {
  const { modulusLength: bits, publicExponent } = key.asymmetricKeyDetails ?? {};
  return {
    type: key.asymmetricKeyType,
    bits,
    exponent: publicExponent === undefined ? undefined : Number(publicExponent),
    verify({ family, hash, encoding }, signed, value) {
      const padding = family === 'rsa-pss' ? constants.RSA_PKCS1_PSS_PADDING : undefined;
      try {
        return crypto.verify(hash, signed, { key, padding, dsaEncoding: encoding }, value);
      } catch (error) {
        // Node says this of a DSA or ECDSA value whose length does not fit the key.
        if (messageOf(error) === 'Malformed signature') return false;
        throw error;
      }
    },
    verifyCertificate: (der) => new crypto.X509Certificate(der).verify(key),
    decryptRaw(value) {
      try {
        return crypto.publicDecrypt({ key, padding: constants.RSA_NO_PADDING }, value);
      } catch (error) {
        if (/data (too large|greater than mod)/.test(messageOf(error))) return undefined;
        throw error;
      }
    },
  };
}

/** The two numbers are in base64url. Throws if they are no key. */
export function importRsaKey(n: string, e: string): PublicKey {
  return wrapPublicKey(crypto.createPublicKey({ key: { kty: 'RSA', n, e }, format: 'jwk' }));
}

/** Throws if the PEM text holds no key. */
export function importPrivateKey(pem: string): PrivateKey {
  const key = crypto.createPrivateKey(pem);
  return {
    type: key.asymmetricKeyType,
    encrypt: (plain) => crypto.publicEncrypt({ key, ...OAEP }, plain),
    decrypt: (cipher) => crypto.privateDecrypt({ key, ...OAEP }, cipher),
  };
}

/** Node gives one part a line, already escaped, and in the opposite order. It gives nothing for an empty name. */
const toRfc2253 = (lines: string | undefined): string => (lines ?? '').split('\n').reverse().join(',');

/** Throws if the bytes are no certificate. */
export function parseX509(der: Buffer): X509 {
  const x509 = new crypto.X509Certificate(der);
  let key: PublicKey | undefined;
  try {
    key = wrapPublicKey(x509.publicKey);
  } catch {
    // The rest of the certificate can still be read.
  }
  return {
    der: x509.raw,
    subject: toRfc2253(x509.subject),
    issuer: toRfc2253(x509.issuer),
    serial: x509.serialNumber,
    notBefore: Date.parse(x509.validFrom),
    notAfter: Date.parse(x509.validTo),
    key,
    toPem: () => x509.toString(),
  };
}
