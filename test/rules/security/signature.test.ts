import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { toNameKey } from '../../../src/xml/signature/name.js';
import {
  type BuiltPackage,
  buildDcp,
  buildImf,
  type ChainOptions,
  codes,
  Folder,
  finding,
  findings,
  makeChain,
  type SignOptions,
} from '../../support/builder/vitest.js';

const chain = makeChain();
const smpte = buildDcp({ signed: true });
const interop = buildDcp({ standard: 'interop', signed: true });
const imf = buildImf({ signed: true });

// Nothing holds a hash of the packing list, so it can be changed alone.
const sealed = (made: BuiltPackage) => made.reseal({ resign: false }).dir;
const resigned = (base: BuiltPackage, options: SignOptions) => sealed(base.copy().sign('pkl.xml', options));
const tampered = (base: BuiltPackage, from: string | RegExp, to = '') => sealed(base.copy().edit('pkl.xml', from, to));
const carrying = (...certificates: typeof chain.certificates) => ({ chain: { ...chain, certificates } });
const only = async (dir: string, code: string, message: RegExp) => {
  const report = await verify(dir);
  expect(codes(report)).toEqual([code]);
  expect(finding(report, code).message).toMatch(message);
  return finding(report, code);
};

test('a good signature says who signed, and claims no trust', async () => {
  for (const { dir } of [smpte, interop, imf]) {
    const report = await verify(dir);
    expect(findings(report).filter(({ code }) => code.startsWith('signature.'))).toEqual([]);
    const summary = { signer: chain.leaf.subject, valid: true, trusted: null };
    expect(report.packages[0]?.signatures).toEqual(
      expect.arrayContaining(['cpl.xml', 'pkl.xml'].map((file) => ({ file, ...summary }))),
    );
  }
});

describe('signature.invalid', () => {
  const filter = '<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"/>';
  test.each<[string, string | RegExp, string, RegExp]>([
    ['a changed value', '<Issuer>', '<Issuer>x', /changed after it was signed/],
    ['other indentation', '<Issuer>', ' <Issuer>', /changed after/],
    ['a processing instruction', '<PackingList', '<?x y?>$&', /changed after/],
    ['a changed Signer', '<ds:X509SerialNumber>', '$&1', /changed after/],
    ['a changed SignedInfo', '<ds:SignedInfo>', '$& ', /value was changed/],
    ['a changed SignatureValue', /(?<=<ds:SignatureValue>).{8}/, 'AAAAAAAA', /value was changed/],
    ['another algorithm', '2001/04/xmldsig-more#rsa-sha256', '2000/09/xmldsig#rsa-sha1', /value was changed/],
    ['no SignatureValue', /<ds:SignatureValue>.*Value>/, '', /no SignatureValue/],
    ['two SignedInfo', /<ds:SignedInfo>.*SignedInfo>/s, '$&$&', /more than one SignedInfo/],
    ['a reference to a part', 'URI=""', 'URI="#part"', /does not cover the whole/],
    ['a reference to a file', 'URI=""', 'URI="cpl.xml"', /does not cover the whole/],
    ['a filter', '</ds:Transforms>', `${filter}$&`, /does not cover the whole/],
    ['content inside the Signature', '</ds:Signature>', '<AssetList/>$&', /"AssetList", which is no part/],
  ])('%s', async (_, from, to, message) => {
    await only(tampered(smpte, from, to), 'signature.invalid', message);
  });

  test.each<[string, string | RegExp, string]>([
    ['a comment', '<Size>', '$&<!-- bytes -->'],
    ['CRLF', /\n/g, '\r\n'],
    ['a byte-order mark and no declaration', /^<\?xml.*\n/, '\ufeff'],
    ['other quotes', 'URI=""', "URI=''"],
    ['a character reference', '<Issuer>r', '<Issuer>&#114;'],
  ])('near miss: %s', async (_, from, to) => {
    expect(codes(await verify(tampered(smpte, from, to)))).toEqual([]);
  });

  test('a second Signature makes neither count', async () => {
    const report = await verify(tampered(smpte, /<ds:Signature .*<\/ds:Signature>/s, '$&$&'));
    expect(finding(report, 'signature.invalid').message).toMatch(/more than one Signature/);
    expect(report.packages[0]?.signatures.find(({ file }) => file === 'pkl.xml')?.valid).toBe(false);
  });

  test('the signed original inside an Object does not vouch for a forgery around it', async () => {
    const original = smpte.text('pkl.xml').replace(/^<\?.*\n/, '');
    const forged = smpte.copy().edit('pkl.xml', '<Issuer>', '<Issuer>x');
    forged.edit('pkl.xml', '</ds:Signature>', `<ds:Object>${original}</ds:Object>$&`);
    expect(codes(await verify(forged.dir))).toContain('signature.invalid');
  });

  test('a playlist: blamed if edited in mastering, and left to its hash if damaged on the way', async () => {
    const changed = smpte.copy().edit('cpl.xml', '<Issuer>r', '<Issuer>R');
    expect(codes(await verify(changed.dir))).toEqual(['file.hash']);
    const found = await only(changed.reseal({ resign: ['pkl.xml'] }).dir, 'signature.invalid', /playlist's/);
    expect(found).toMatchObject({ file: 'cpl.xml', reference: 'ST 429-7 6.13' });
  });
});

describe('signature.chain', () => {
  test.each<[RegExp, SignOptions]>([
    [/".signer.ca", which issued "CS.signer.leaf", is not there/, carrying(chain.leaf, chain.root)],
    [/".signer.root", which issued ".signer.ca", is not there/, carrying(chain.leaf, chain.intermediate)],
    [/does not carry the signer's/, carrying(chain.intermediate, chain.root)],
    [/does not carry the signer's/, carrying()],
    [/"CS.signer.leaf" was not signed with the key/, { chain: makeChain({ leaf: { forged: true } }) }],
    [/".signer.root" was not signed with the key/, { chain: makeChain({ root: { forged: true } }) }],
    [/is not a certificate authority/, { chain: makeChain({ intermediate: { ca: false, pathLength: null } }) }],
    [/not for signing certificates/, { chain: makeChain({ intermediate: { keyUsage: ['cRLSign'] } }) }],
    [/path length/, { chain: makeChain({ root: { pathLength: 0 } }) }],
  ])('%s', async (message, options) => {
    await only(resigned(smpte, options), 'signature.chain', message);
  });

  test('a damaged certificate', async () => {
    await only(tampered(smpte, '<ds:X509Certificate>', '$&AAAA'), 'signature.chain', /damaged/);
  });

  test('near misses: any order, and a path length that is just enough', async () => {
    const tight = makeChain({ root: { pathLength: 1 }, intermediate: { pathLength: 0 } });
    for (const options of [carrying(chain.root, chain.leaf, chain.intermediate), { chain: tight }]) {
      expect(codes(await verify(resigned(smpte, options)))).toEqual([]);
    }
  });

  test('IMF need not carry the whole chain, but what it carries must link', async () => {
    expect(codes(await verify(resigned(imf, carrying(chain.leaf))))).toEqual([]);
    await only(resigned(imf, { chain: makeChain({ leaf: { forged: true } }) }), 'signature.chain', /was not signed/);
  });
});

describe('signature.signer', () => {
  const { leaf } = chain;
  test.each<[RegExp, SignOptions['signer']]>([
    [/a Signature, but no Signer/, null],
    [/serial number "4", but .* has "3"/, { ...leaf, serial: 4n }],
    [/gives the issuer/, { ...leaf, issuer: chain.root.subject }],
    [/gives the subject/, { ...leaf, subject: chain.root.subject }],
  ])('%s', async (message, signer) => {
    await only(resigned(smpte, { signer }), 'signature.signer', message);
  });

  test('Signer alone', async () => {
    await only(tampered(imf, /<ds:Signature .*<\/ds:Signature>/s), 'signature.signer', /a Signer, but no Signature/);
  });

  test('near miss: the name spelt another way, and a serial number past 2^53', async () => {
    const big = makeChain({ leaf: { serial: 2n ** 63n - 1n } });
    const issuer = big.leaf.issuer.split(',').reverse().join(', ').replace('dnQualifier', 'DNQ');
    expect(codes(await verify(resigned(smpte, { chain: big, signer: { ...big.leaf, issuer } })))).toEqual([]);
  });

  test.each([
    'O=Caf\\C3\\A9\\, Ltd, dnQualifier=a\\2Bb=',
    'dnQualifier=a+b=,O="Café, Ltd"',
    '2.5.4.46=#1304612b623d,o=café\\,  ltd',
    'OID.2.5.4.46 = "a+b=" ; O = Café\\, Ltd',
    'dnQualifier=a\\+b\\= + O=Café\\, Ltd',
  ])('%s is the same name', (name) => {
    expect(toNameKey(name)).toBe(toNameKey('dnQualifier=a\\+b=,O=Café\\, Ltd'));
    expect(toNameKey(name)).not.toBe(toNameKey('dnQualifier=a\\+c=,O=Café\\, Ltd'));
  });

  test('a bare + near the end of a dnQualifier does not start another part', () => {
    expect(toNameKey('dnQualifier=a+o=,CN=b')).toBe(toNameKey('CN=b,dnQualifier=a\\+o='));
  });

  test('a name with more after it is another name', () => {
    expect(toNameKey('CN=a,rubbish')).not.toBe(toNameKey('CN=a'));
  });
});

test('signature.absent is for encrypted content only', async () => {
  const report = await verify(buildDcp({ encrypted: true, signed: false }).dir);
  const files = findings(report, 'signature.absent').map(({ file }) => file);
  expect([report.verdict, ...files.sort()]).toEqual(['pass', 'cpl.xml', 'pkl.xml']);
  for (const { dir } of [buildDcp(), buildDcp({ encrypted: true })]) expect(codes(await verify(dir))).toEqual([]);
});

test.each<[string, ChainOptions['leaf'], string | undefined]>([
  ['a second before', { notAfter: '2026-03-02T09:59:59Z' }, 'warning'],
  ['not yet valid', { notBefore: '2026-03-02T10:00:01Z' }, 'warning'],
  ['expired since', { notAfter: '2026-03-02T10:00:00Z' }, 'info'],
  ['valid from that second', { notBefore: '2026-03-02T10:00:00Z' }, undefined],
])('signature.expired, at IssueDate: %s', async (_, leaf, severity) => {
  const report = await verify(resigned(smpte, { chain: makeChain({ leaf }) }));
  expect(findings(report, 'signature.expired')[0]?.severity).toBe(severity);
});

describe('signature.algorithm and signature.unchecked', () => {
  test.each<[RegExp, BuiltPackage, SignOptions, string]>([
    [/SignatureMethod is "rsa-sha1", not "rsa-sha256"/, smpte, { method: 'sha1' }, 'error'],
    [/DigestMethod is "sha256"/, smpte, { digest: 'sha256' }, 'error'],
    [/SignatureMethod is "rsa-sha256", not "rsa-sha1"/, interop, { method: 'sha256' }, 'warning'],
  ])('%s', async (message, base, options, severity) => {
    expect((await only(resigned(base, options), 'signature.algorithm', message)).severity).toBe(severity);
  });

  test('an Object is forbidden in a DCP, and not in IMF', async () => {
    await only(tampered(smpte, '</ds:Signature>', '<ds:Object/>$&'), 'signature.algorithm', /Object/);
    expect(codes(await verify(tampered(imf, '</ds:Signature>', '<ds:Object/>$&')))).toEqual([]);
  });

  test.each([2013, 2016] as const)('IMF %i is free of the limits on algorithms and certificates', async (edition) => {
    const odd = makeChain({ leaf: { commonName: 'Post House', dnQualifier: null, utf8Names: true } });
    const made = buildImf({ edition, signed: { chain: odd, method: 'sha512', digest: 'sha256' } });
    expect(codes(await verify(made.dir))).toEqual([]);
  });

  test('what cannot be checked does not pass', async () => {
    for (const dir of [tampered(imf, 'rsa-sha256', 'hmac-sha256'), resigned(imf, carrying())]) {
      const report = await verify(dir);
      expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'signature.unchecked']);
    }
  });

  test('thousands of namespaces are refused, not canonicalized', async () => {
    const many = Array.from({ length: 8000 }, (_, index) => ` xmlns:n${index}="urn:n"`).join('');
    await only(tampered(smpte, '<PackingList', `$&${many}`), 'signature.unchecked', /too many namespaces/);
  });
});

describe('signature.profile', () => {
  test.each<[RegExp, ChainOptions]>([
    [/2048-bit/, { leaf: { bits: 1024 } }],
    [/exponent/, { leaf: { exponent: 3 } }],
    [/not signed with SHA-256/, { intermediate: { hash: 'sha1' } }],
    [/serial number/, { leaf: { serial: -5n } }],
    [/serial number/, { leaf: { serial: 2n ** 64n } }],
    [/thumbprint/, { leaf: { dnQualifier: 'AAAA' } }],
    [/no role/, { leaf: { commonName: '.leaf' } }],
    [/organization/, { leaf: { organization: 'example.com' } }],
    [/no key usage/, { leaf: { omit: ['keyUsage'] } }],
    [/no basic constraints/, { leaf: { omit: ['basicConstraints'] } }],
    [/no authority key/, { leaf: { omit: ['authorityKeyIdentifier'] } }],
    [/lacks the key usage/, { leaf: { keyUsage: ['digitalSignature'] } }],
    [/is a certificate authority/, { leaf: { ca: true } }],
    [/no path length/, { root: { pathLength: null } }],
    [/when its issuer is not/, { leaf: { notAfter: '2051-01-01' } }],
    [/critical extension/, { leaf: { unknownExtension: true } }],
    [/PrintableString/, { leaf: { utf8Names: true } }],
  ])('%s', async (message, options) => {
    await only(resigned(smpte, { chain: makeChain(options) }), 'signature.profile', message);
  });

  test('a certificate from outside the chain, or under the wrong serial number', async () => {
    const stray = makeChain({ name: 'other' }).root;
    await only(resigned(smpte, carrying(...chain.certificates, stray)), 'signature.profile', /not in the signer's/);
    const mislabelled = carrying(chain.leaf, { ...chain.intermediate, serial: 9n }, chain.root);
    await only(resigned(smpte, mislabelled), 'signature.profile', /X509Data on line/);
  });

  test('near miss: Interop certificates may be signed with SHA-1', async () => {
    expect(codes(await verify(resigned(interop, { chain: makeChain({ leaf: { hash: 'sha1' } }) })))).toEqual([]);
  });
});

describe('signature.untrusted', () => {
  const other = makeChain({ name: 'other' });
  const trusting = (dir: string, pem: string) => verify(dir, { trust: new Folder().write('t.pem', pem).path('t.pem') });
  const trusted = (report: Awaited<ReturnType<typeof verify>>) => report.packages[0]?.signatures.map((s) => s.trusted);

  test.each(['root', 'intermediate', 'leaf'] as const)('the %s among others is enough', async (level) => {
    const report = await trusting(smpte.dir, other.root.pem + chain[level].pem);
    expect([codes(report), trusted(report)]).toEqual([[], [true, true]]);
  });

  test('another root is not, even with the same name', async () => {
    const thumbprint = /dnQualifier=([^,]*)/.exec(chain.root.subject)?.[1]?.replaceAll('\\', '');
    const namesake = makeChain({ name: 'other', root: { commonName: '.signer.root', dnQualifier: thumbprint } }).root;
    expect(namesake.subject).toBe(chain.root.subject);
    const report = await trusting(smpte.dir, namesake.pem);
    expect(codes(report, 'error')).toEqual(['signature.untrusted', 'signature.untrusted']);
    expect(trusted(report)).toEqual([false, false]);
  });

  test('merely carrying a trusted root is not', async () => {
    const dir = resigned(imf, { chain: { ...other, certificates: [...other.certificates, chain.root] } });
    expect(finding(await trusting(dir, chain.root.pem), 'signature.untrusted').file).toBe('pkl.xml');
  });

  test('the file may supply what an IMF signature leaves out', async () => {
    const report = await trusting(resigned(imf, carrying(chain.leaf, chain.intermediate)), chain.root.pem);
    expect(trusted(report)).toEqual([true, true]);
  });

  test('an edited document is not trusted, and an unsigned one is a warning', async () => {
    const edited = await trusting(tampered(smpte, '<Issuer>', '$&x'), chain.root.pem);
    expect([codes(edited), trusted(edited)?.sort()]).toEqual([['signature.invalid'], [false, true]]);
    const unsigned = await trusting(buildDcp().dir, chain.root.pem);
    expect(codes(unsigned, 'warning')).toEqual(['signature.untrusted', 'signature.untrusted']);
  });
});
