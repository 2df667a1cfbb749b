import { constants, generateKeyPairSync, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { importRsaKey, wrapPublicKey } from '../../../src/platform/node.js';
import { findVerifier } from '../../../src/xml/signature/dsig.js';

const data = Buffer.from('signed');
const rsa = generateKeyPairSync('rsa', { modulusLength: 1024 });
const curve = generateKeyPairSync('ec', { namedCurve: 'P-256' });

test.each([
  ['2001/04/xmldsig-more#rsa-sha256', rsa, curve, {}],
  ['2007/05/xmldsig-more#sha256-rsa-MGF1', rsa, curve, { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }],
  ['2001/04/xmldsig-more#ecdsa-sha256', curve, rsa, { dsaEncoding: 'ieee-p1363' as const }],
])('%s', (name, own, other, options) => {
  const verifier = findVerifier(`http://www.w3.org/${name}`);
  const value = sign('sha256', data, { key: own.privateKey, ...options });
  expect(verifier?.(data, value, wrapPublicKey(own.publicKey))).toBe(true);
  expect(verifier?.(Buffer.from('changed'), value, wrapPublicKey(own.publicKey))).toBe(false);
  expect(verifier?.(data, value.subarray(0, -1), wrapPublicKey(own.publicKey))).toBe(false);
  expect(verifier?.(data, value, wrapPublicKey(other.publicKey))).toBe(false);
});

test('a key that OpenSSL will not use leaves the value unchecked', () => {
  const verifier = findVerifier('http://www.w3.org/2001/04/xmldsig-more#rsa-sha256');
  const jwk = rsa.publicKey.export({ format: 'jwk' });
  const refused = importRsaKey(jwk.n, jwk.n);
  const value = sign('sha256', data, rsa.privateKey);
  expect(verifier?.(data, value, refused)).toEqual({ unchecked: expect.stringMatching(/OpenSSL cannot or may not/) });
  for (const length of [128, 129])
    expect(verifier?.(data, Buffer.alloc(length, 255), wrapPublicKey(rsa.publicKey))).toBe(false);
});
