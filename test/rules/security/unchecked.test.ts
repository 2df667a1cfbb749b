// What could not be checked in a signature is said once, and is neither a pass nor damage.
import { createPublicKey, X509Certificate } from 'node:crypto';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { verify } from '../../../src/index.js';
import { toNameKey } from '../../../src/xml/signature/name.js';
import {
  buildDcp,
  buildImf,
  codes,
  Folder,
  finding,
  findings,
  makeChain,
  unsign,
} from '../../support/builder/vitest.js';

/** Stands for a system whose policy forbids SHA-1 signatures, by an error or by a plain "no". */
const policy = vi.hoisted(() => ({ refuse: undefined as (() => boolean) | undefined }));
vi.mock('node:crypto', async (load) => {
  const real = await load<typeof import('node:crypto')>();
  const verify = (hash, ...rest) => (hash === 'sha1' && policy.refuse ? policy.refuse() : real.verify(hash, ...rest));
  return { ...real, verify };
});

afterEach(() => {
  policy.refuse = undefined;
  vi.restoreAllMocks();
});

const chain = makeChain();
const trust = new Folder().write('root.pem', chain.root.pem).path('root.pem');
const imf = buildImf({ signed: true });
const sealed = (made) => made.reseal({ resign: false }).dir;
const resigned = (options) => sealed(imf.copy().sign('pkl.xml', options));
const carrying = (...certificates) => resigned({ chain: { ...chain, certificates } });
const edited = (from, to) => sealed(imf.copy().edit('pkl.xml', from, to));

async function expectUnchecked(dir: string, message: RegExp, documents = 1) {
  for (const options of [{}, { trust }]) {
    const report = await verify(dir, { strict: true, ...options });
    expect([report.verdict, ...codes(report)]).toEqual(['incomplete', ...Array(documents).fill('signature.unchecked')]);
    expect(findings(report, 'signature.unchecked')[0].message).toMatch(message);
  }
}

function throwing(): boolean {
  throw new Error('invalid digest');
}

describe.each([
  ['an error', throwing, 11n],
  ['a plain no', () => false, 12n],
])('where OpenSSL answers SHA-1 with %s', (_, refuse, serial) => {
  test('a good signature is unchecked', async () => {
    const { dir } = buildDcp({ standard: 'interop', signed: true });
    policy.refuse = refuse;
    await expectUnchecked(dir, /OpenSSL cannot or may not check RSA with sha1/, 2);
  });

  test('a changed document is still found', async () => {
    const dcp = buildDcp({ standard: 'interop', signed: true }).edit('pkl.xml', '<Issuer>', '$&x');
    policy.refuse = refuse;
    expect(codes(await verify(sealed(dcp)))).toEqual(['signature.invalid', 'signature.unchecked']);
  });

  test('a good certificate is unchecked', async () => {
    // Links are remembered, so the certificate is one that no other test has.
    const old = makeChain({ leaf: { hash: 'sha1', serial } });
    const real = X509Certificate.prototype.verify;
    vi.spyOn(X509Certificate.prototype, 'verify').mockImplementation(function (key) {
      return this.raw.equals(old.leaf.der) ? refuse() : real.call(this, key);
    });
    policy.refuse = refuse;
    await expectUnchecked(resigned({ chain: old }), /"CS.signer.leaf", this system's OpenSSL/);
  });
});

test('a certificate that is signed with an unknown algorithm', async () => {
  await expectUnchecked(resigned({ chain: makeChain({ leaf: { algorithm: '883702' } }) }), /algorithm is not known/);
});

test('a certificate with a key of an unknown kind', async () => {
  const der = Buffer.from(chain.leaf.der.toString('hex').replace('2a864886f70d010101', '883701010101010101'), 'hex');
  await expectUnchecked(carrying({ ...chain.leaf, der }), /use the key of a certificate/);
});

test('certificates past the limits', async () => {
  const many = Array(32).fill(chain.root);
  await expectUnchecked(carrying(...chain.certificates, ...many), /more than 32 certificates/);
  await expectUnchecked(carrying(...many, chain.leaf), /more than 32 certificates/);
  await expectUnchecked(carrying({ ...chain.leaf, der: Buffer.alloc(60_000) }), /too large/);
});

test('a version 1 root is not taken for the signer', async () => {
  await expectUnchecked(carrying(makeChain({ root: { version: 1 } }).root), /does not carry the signer's/);
});

describe('a transform', () => {
  const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
  const prefixes = Array.from({ length: 65 }, (_, n) => `p${n}`).join(' ');

  test.each([
    [/has a transform.*not known/, '<ds:Transform Algorithm="http://www.w3.org/2010/xml-c14n2"/>'],
    [
      /more than 64 namespace prefixes/,
      `<ds:Transform Algorithm="${EXCLUSIVE}"><InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixes}"/></ds:Transform>`,
    ],
  ])('that cannot be followed: %s', (message, transform) => expectUnchecked(resigned({ transform }), message));

  test('that was changed to an unknown one is damage, since the value shows it', async () => {
    const report = await verify(edited('</ds:Transforms>', '<ds:Transform Algorithm="urn:x"/>$&'));
    expect([report.verdict, ...codes(report)]).toEqual(['fail', 'signature.invalid']);
  });
});

test('Signer beside a bare key', async () => {
  const { n, e } = createPublicKey(chain.leaf.privateKey).export({ format: 'jwk' });
  const [modulus, exponent] = [n, e].map((each) => Buffer.from(each, 'base64url').toString('base64'));
  const key = `<ds:RSAKeyValue><ds:Modulus>${modulus}</ds:Modulus><ds:Exponent>${exponent}</ds:Exponent></ds:RSAKeyValue>`;
  const report = await verify(edited(/(?<=<ds:KeyInfo>).*(?=<\/ds:KeyInfo>)/s, `<ds:KeyValue>${key}</ds:KeyValue>`));
  expect([report.verdict, ...codes(report)]).toEqual(['pass', 'signature.signer']);
  expect(finding(report, 'signature.signer').message).toMatch(/bare key, so it was not checked/);
});

test.each([
  ['cannot be read', '<IssueDate>', '$&on '],
  ['is absent', /<IssueDate>.*<\/IssueDate>/, ''],
])('an IssueDate that %s is one finding, whichever is not ignored', async (_, from, to) => {
  const dir = sealed(imf.copy().edit('pkl.xml', from, to).sign('pkl.xml'));
  expect(codes(await verify(dir))).toEqual(['xml.schema']);
  expect(finding(await verify(dir, { ignore: 'xml.schema' }), 'signature.expired').message).toMatch(/was not checked/);
});

test.each([
  ['signature.invalid', () => edited('<Issuer>', '$&x')],
  ['signature.signer', () => edited(/<ds:Signature .*<\/ds:Signature>/s, '')],
  ['signature.absent', () => sealed(buildDcp({ encrypted: true }).edit('pkl.xml', unsign))],
])('ignoring %s does not switch --trust off', async (ignore, make) => {
  const dir = make();
  expect(codes(await verify(dir, { trust }))).toEqual([ignore]);
  expect(codes(await verify(dir, { trust, ignore }))).toEqual(['signature.untrusted']);
});

test('certificates with no organization at all depart from the profile', async () => {
  const none = { organization: '' };
  const nameless = makeChain({ root: none, intermediate: none, leaf: none });
  const report = await verify(sealed(buildDcp({ signed: true }).sign('pkl.xml', { chain: nameless })));
  expect(finding(report, 'signature.profile').message).toMatch(/has no organization name/);
});

test('long names that differ only at the end are different', () => {
  const long = `CN=${'a'.repeat(5000)}`;
  expect(toNameKey(`${long}b`)).not.toBe(toNameKey(`${long}c`));
});
