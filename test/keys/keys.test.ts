import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ReelcheckError } from '../../src/base/errors.js';
import { verify } from '../../src/index.js';
import * as keyFiles from '../../src/node/keys.js';
import { withRun } from '../../src/node/run.js';
import { assetIn, buildDcp, codes, Folder, finding, findings, makeChain, tempDir } from '../support/builder/vitest.js';

const { loadTrust } = keyFiles;
const loadKeys = (options) => withRun({}, ({ storage }) => keyFiles.loadKeys(options, storage));
const ID = '264bad78-0000-4283-b184-64113ebbec7d';
const KEY = '00112233445566778899aabbccddeeff';
const file = (data: string | Uint8Array) => new Folder().write('file', data).path('file');

async function refusal(promise: Promise<unknown>) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(ReelcheckError);
  expect(error.message).not.toMatch(/\n|[\da-f]{16}/i);
  return error.message;
}

describe('a keys file', () => {
  test.each<[string, string | Buffer]>([
    ['plain', `${ID} ${KEY}`],
    ['from Notepad', `\ufeff# Reel 1\r\n\r\n${ID}\t${KEY}  # picture\r\n`],
    ['from PowerShell', Buffer.from(`\ufeff${ID} ${KEY}\r\n`, 'utf16le')],
    ['UTF-16 with no mark', Buffer.from(`${ID} ${KEY}\n`, 'utf16le').swap16()],
    ['from a spreadsheet', `"${ID}";"${KEY}"\r,\r`],
    ['as URNs in capitals', `  URN:UUID:${ID} 0x${KEY}`.toUpperCase()],
    [
      'under a title and a row of names',
      `Film_FTR_F_EN-XX_51_2K_20261224_SMPTE_OV\nsep=,\nKeyId,Type,Key\n${ID},MDIK,${KEY}`,
    ],
    ['with its type first', `MDAK ${ID}: ${KEY}`],
    ['with names', `KeyId: urn:uuid:${ID}  Key = ${KEY} FMIK`],
    ['from a word processor', `“{${ID}}” | “${KEY}”`],
    ['with an Id that has no dashes', `${ID.replaceAll('-', '')}=${KEY}`],
    ['with a key in pairs', `${ID} ${KEY.match(/../g).join(':')}`],
    ['with a key in fours', `${ID} ${KEY.match(/..../g).join(' ')}`],
    ['with a line twice', `${ID} ${KEY}\n${ID} ${KEY}\n`],
  ])('%s', async (_, data) => {
    expect(await loadKeys({ keys: file(data) })).toEqual({
      keys: new Map([[`urn:uuid:${ID}`, KEY]]),
      kdms: [],
      unusable: [],
    });
  });

  test.each([
    [`\n${KEY} ${ID}`, /line 2 .*does not start with a UUID/],
    [ID, /line 1 .*has no key/],
    [`${ID} ${KEY.slice(1)}`, /not 32 hex digits/],
    [`${ID} ${KEY} ${KEY}`, /something follows/],
    [`${ID} ${KEY}\n${ID} ${KEY.replace('0', '1')}`, /two different keys, in line 1 .* line 2/],
    [`${ID} ${KEY.slice(2)} 12`, /not 32 hex digits/],
    [`${ID.slice(0, -1)} ${KEY}\n${ID} ${KEY}`, /line 1 .*does not start with a UUID/],
    [`${ID} ${KEY}\nand the sound:`, /line 2 .*does not start with a UUID/],
    ['no keys here', /line 1 .*does not start with a UUID/],
    ['# nothing\n', /holds no keys/],
    ['<?xml version="1.0"?>', /--kdm/],
  ])('refused without showing a key: %#', async (data, message) => {
    expect(await refusal(loadKeys({ keys: file(data) }))).toMatch(message);
  });

  test('that is not there, is a folder, or is really a key', async () => {
    expect(await refusal(loadKeys({ keys: 'absent.keys' }))).toMatch(/absent.keys: there is no such file/);
    expect(await refusal(loadKeys({ keys: tempDir() }))).toMatch(/Cannot read the keys file/);
    expect(await refusal(loadKeys({ keys: `${ID} ${KEY}` }))).toMatch(/no such file/);
  });
});

const dcp = buildDcp({ encrypted: true });
const good = dcp.kdmFiles({ title: 'Test Card' });
const kdmText = readFileSync(good.kdm, 'utf8');
const expected = new Map(dcp.keys.map(({ id, key }) => [id, key.toString('hex')]));

describe('a KDM', () => {
  test.each([false, true])('gives its keys (without key types: %s)', async (untyped) => {
    const files = dcp.kdmFiles({ untyped, title: 'Test Card' });
    const { keys, kdms } = await loadKeys(files);
    expect(keys).toEqual(expected);
    expect(kdms).toMatchObject([
      {
        path: files.kdm,
        compositionId: dcp.id('cpl.xml'),
        title: 'Test Card',
        notValidBefore: '2026-03-02T10:00:00+00:00',
        notValidAfter: '2048-01-01T00:00:00+00:00',
        keyIds: [...expected.keys()],
      },
    ]);
  });

  test("in Interop's form", async () => {
    const interop = kdmText
      .replace(/<\/?KDMRequiredExtensions[^>]*>/g, '')
      .replace('smpte-ra.org/schemas/430-3/2006/ETM', 'digicine.com/PROTO-ASDCP-KDM-20040311#');
    const ring = await loadKeys({ ...good, kdm: file(interop) });
    expect([ring.keys, ring.kdms[0]?.title]).toEqual([expected, 'Test Card']);
  });

  test('several add up, with a PKCS #1 key that follows its certificate', async () => {
    const { leaf } = makeChain({ name: 'recipient' });
    const privateKey = file(`\ufeff${leaf.pem}${leaf.privateKey.export({ type: 'pkcs1', format: 'pem' })}`);
    const kdm = dcp.keys.map((key) => dcp.kdmFiles({ keys: [key] }).kdm);
    expect((await loadKeys({ kdm, privateKey })).keys).toEqual(expected);
  });

  const { leaf } = makeChain();
  const locked = (type: 'pkcs1' | 'pkcs8') =>
    leaf.privateKey.export({ type, format: 'pem', cipher: 'aes-128-cbc', passphrase: 'secret' });
  const curve = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' });
  // OpenSSL refuses a key whose exponent is not below its modulus.
  const jwk = leaf.privateKey.export({ format: 'jwk' });
  const tooLargeExponent = createPrivateKey({ key: { ...jwk, e: jwk.n }, format: 'jwk' }).export({
    type: 'pkcs1',
    format: 'pem',
  });
  test.each([
    [/another certificate, "SM.recipient.leaf"/, { privateKey: file(leaf.privateKeyPem) }],
    [/passphrase/, { privateKey: file(locked('pkcs1')) }],
    [/passphrase/, { privateKey: file(locked('pkcs8')) }],
    [/holds a certificate/, { privateKey: file(leaf.pem) }],
    [/is damaged/, { privateKey: file(leaf.privateKeyPem.replace(/\n.*\n/, '\n')) }],
    [/not an RSA key/, { privateKey: file(curve) }],
    [/not PEM/, { privateKey: good.kdm }],
    [/no --kdm/, { kdm: undefined }],
    [/cut short/, { kdm: file(kdmText.slice(0, 900)) }],
    [/not a KDM, but a "CompositionPlaylist"/, { kdm: dcp.path('cpl.xml') }],
    [/the archive is cut short/, { kdm: file('PK\x03\x04') }],
    [/holds no keys/, { kdm: dcp.kdmFiles({ keys: [] }).kdm }],
    [/key on line \d+ is damaged/, { kdm: file(kdmText.replace(/(?<=CipherValue>).{8}/, 'AAAAAAAA')) }],
    [
      /encrypted with ".*rsa-1_5"/,
      { kdm: file(kdmText.replaceAll('rsa-oaep-mgf1p', 'rsa-1_5')), privateKey: file(leaf.privateKeyPem) },
    ],
    [/cannot or may not use RSA-OAEP/, { privateKey: file(tooLargeExponent) }],
    [/is not a content key/, { kdm: dcp.kdmFiles({ notAfter: '2030' }).kdm }],
  ])('refused: %s', async (message, change) => {
    expect(await refusal(loadKeys({ ...good, ...change }))).toMatch(message);
  });
});

describe('verify with a KDM', () => {
  const other = buildDcp({ encrypted: true, seed: 'other' });

  test('a current one draws no note, and no key is in the report', async () => {
    const report = await verify(dcp.dir, good);
    expect(findings(report).filter(({ code }) => code.startsWith('kdm.'))).toEqual([]);
    for (const key of expected.values()) expect(JSON.stringify(report)).not.toContain(key);
  });

  test.each([
    [/no longer valid.* until .*2026-03-03 10:00 UTC/, { notAfter: '2026-03-03T10:00:00+00:00' }],
    [/a time that cannot be read/, { notAfter: '2026-13-03T10:00:00+00:00' }],
    [/not valid yet.* from .*2047/, { notBefore: '2047-01-01T00:00:00+00:00' }],
  ])('one that is %s is still used', async (message, dates) => {
    const report = await verify(dcp.dir, dcp.kdmFiles(dates));
    expect(finding(report, 'kdm.validity')).toMatchObject({
      severity: 'info',
      message: expect.stringMatching(message),
    });
    expect([report.verdict, assetIn(report, 'picture_r1.mxf').framesAuthenticated]).toEqual(['pass', 24]);
  });

  test('it has expired if any of its keys has', async () => {
    const lapsed = readFileSync(dcp.kdmFiles({ notAfter: '2026-03-03T10:00:00+00:00' }).kdm, 'utf8');
    const [block] = /<enc:EncryptedKey>.*?<\/enc:EncryptedKey>/s.exec(lapsed);
    const kdm = file(readFileSync(good.kdm, 'utf8').replace('</AuthenticatedPrivate>', `${block}$&`));
    expect(finding(await verify(dcp.dir, { ...good, kdm }), 'kdm.validity').message).toMatch(
      /no longer valid.* until .*2026-03-03 10:00 UTC/,
    );
  });

  test('one for another composition leaves the job incomplete', async () => {
    const report = await verify(dcp.dir, other.kdmFiles({ title: 'Other Film' }));
    expect(report.verdict).toBe('incomplete');
    expect(finding(report, 'kdm.composition').message).toContain(`"Other Film", ${other.id('cpl.xml')}`);
  });

  test('near misses: it holds the keys, another KDM fits, or nothing is encrypted', async () => {
    const wrong = other.kdmFiles();
    const misnamed = await verify(dcp.dir, dcp.kdmFiles({ compositionId: other.id('cpl.xml') }));
    expect([misnamed.verdict, codes(misnamed)]).toEqual(['pass', ['kdm.playlist']]);
    expect(codes(await verify(dcp.dir, { ...good, kdm: [wrong.kdm, good.kdm] }))).toEqual([]);
    expect(codes(await verify(buildDcp().dir, wrong))).toEqual([]);
  });
});

describe('a trust file', () => {
  const { root, intermediate } = makeChain();

  test('may be a bundle with notes and CRLF, or DER', async () => {
    const bundle = `\ufeff# Lab\n${root.pem}subject=x\n${intermediate.pem}`.replaceAll('\n', '\r\n');
    expect(await loadTrust(file(bundle))).toEqual([root.pem, intermediate.pem]);
    expect(await loadTrust(file(root.der))).toEqual([root.pem]);
  });

  test.each([
    ['', /holds no certificate/],
    [root.privateKeyPem, /holds no certificate/],
    [root.pem + intermediate.pem.slice(0, 200), /certificate 2 is damaged/],
  ])('is refused: %#', async (data, message) => {
    expect(await refusal(loadTrust(file(data)))).toMatch(message);
  });
});
