// KDMs without their private key.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { writeTar, writeZip } from '../../support/archives.js';
import {
  buildDcp,
  codes,
  Folder,
  finding,
  makeChain,
  makeKdm,
  makeKey,
  seededId,
} from '../../support/builder/vitest.js';
import { lines, reelcheck, start, unwrapped } from '../../support/command.js';

const dcp = buildDcp({ encrypted: true, subtitles: true, atmos: true, markers: true });
const [ours, theirs] = ['SM.screen-1', 'SM.screen-2'].map((commonName, i) =>
  makeChain({ name: 'recipient', leaf: { commonName, serial: 2n ** 70n + BigInt(i) } }),
);
const WINDOW = { notBefore: '2026-03-06T00:00:00+01:00', notAfter: '2026-03-12T23:59:00+01:00' };
const SHOW = '2026-03-07T20:00:00+01:00';
const ANY = '2jmj7l5rSw0yVb/vlWAYkK/YBwk=';
const xmlOf = (options = {}) =>
  makeKdm({ compositionId: dcp.id('cpl.xml'), keys: dcp.keys, recipient: ours.leaf, ...WINDOW, ...options }).xml;
const file = (data, name = 'kdm.xml') => new Folder().write(name, data).path(name);
const edited = (from, to) => xmlOf({ edit: (xml) => xml.replace(from, to) });
const recipient = file(ours.leaf.pem, 'server.pem');
const check = (kdm, options = {}) => verify(dcp.dir, { kdm, at: SHOW, recipient, ...options });
const authenticator = (thumbprint) =>
  edited(
    '<ContentKeysNotValidBefore>',
    `<ContentAuthenticator>${thumbprint.toString('base64')}</ContentAuthenticator>$&`,
  );
const device = (text) => edited('</DeviceList>', `<CertificateThumbprint>${text}</CertificateThumbprint>$&`);
const signedBy = (options) => xmlOf({ signer: makeChain(options) });

test.each([
  ['the right one', () => xmlOf(), ''],
  ['with a spare key', () => xmlOf({ keys: [...dcp.keys, makeKey('spare', 'FMIK')] }), ''],
  ['with no key types', () => xmlOf({ untyped: true }), ''],
  ['for another playlist with these keys', () => xmlOf({ compositionId: seededId('other') }), 'kdm.playlist'],
  ['without a key', () => xmlOf({ keys: dcp.keys.slice(1) }), 'kdm.keys'],
  ...[0, 1, 2, 3].map((i) => [
    `with the wrong type of key ${i}`,
    () => xmlOf({ keys: dcp.keys.with(i, { ...dcp.keys[i], type: 'FMAK' }) }),
    'kdm.keys',
  ]),
  ['that lists more keys than it holds', () => edited(/<enc:EncryptedKey>.*?<\/enc:EncryptedKey>/s, ''), 'kdm.keys'],
  ['with a date that cannot be read', () => edited(WINDOW.notAfter, 'soon'), 'kdm.window'],
  ['for another server', () => xmlOf({ recipient: theirs.leaf }), 'kdm.recipient'],
  [
    'for a serial number that differs in its last bit',
    () => edited(`>${2n ** 70n}<`, `>${2n ** 70n + 1n}<`),
    'kdm.recipient',
  ],
  [
    'that spells the server another way',
    () => edited(/(?<=<X509SubjectName>).*(?=<\/X509Sub)/, ours.leaf.subject.split(',').reverse().join(', ')),
    '',
  ],
  ['that was extended by hand', () => xmlOf().replace('03-12T', '03-19T'), 'kdm.signature'],
  ['whose keys were changed', () => xmlOf().replace('<enc:CipherValue>', '$&AAAA'), 'kdm.signature'],
  [
    'with a second public part that is not signed',
    () => xmlOf().replace('<AuthenticatedPrivate', '<AuthenticatedPublic/>$&'),
    'kdm.signature',
  ],
  ['with no signature', () => xmlOf().replace(/<ds:Signature.*<\/ds:Signature>/s, ''), 'kdm.signature'],
  ['signed with SHA-1', () => xmlOf({ digest: 'sha1' }), 'kdm.signature'],
  ['of Interop, signed with SHA-1', () => xmlOf({ digest: 'sha1', interop: true }), ''],
  ['with a typed key that has no type', () => edited('<KeyType>MDIK</KeyType>', ''), 'kdm.keys'],
  ['with other line ends', () => xmlOf().replaceAll('\n', '\r\n'), ''],
  ['with a forged certificate', () => signedBy({ leaf: { forged: true } }), 'kdm.signature'],
  ['that outlasts its signer', () => signedBy({ leaf: { notAfter: '2026-03-12T22:58:59Z' } }), 'kdm.signature'],
  ['that ends with its signer', () => signedBy({ leaf: { notAfter: '2026-03-12T22:59:00Z' } }), ''],
  ['that starts before its root', () => signedBy({ root: { notBefore: '2026-03-07' } }), 'kdm.signature'],
  ["for the playlist's signer", () => authenticator(dcp.signing.chain.leaf.thumbprint), ''],
  ['for another signer', () => authenticator(theirs.leaf.thumbprint), 'kdm.authenticator'],
  ['for two devices', () => device(theirs.leaf.thumbprint.toString('base64')), ''],
  ['for any device, and one', () => device(ANY), 'kdm.devices'],
  ['for a device of 3 bytes', () => device('AAAA'), 'kdm.devices'],
])('a KDM %s', async (_, make, code) => {
  const report = await check(file(make()));
  const opens = code === '' || code === 'kdm.devices';
  expect([codes(report).join(), report.verdict]).toEqual([code, opens ? 'pass' : 'fail']);
  expect(report.packages[0].compositions[0]).toMatchObject({
    verdict: report.verdict,
    kdms: [{ opens, faults: code ? [code] : [] }],
  });
});

const good = file(xmlOf({ title: 'Test Card' }));

test.each([
  ['2026-03-05T23:00:00Z', true],
  ['2026-03-05T22:59:59Z', false],
  ['2026-03-12T17:59-05:00', true],
  ['2026-03-12 23:59:01+0100', false],
  [new Date('2026-03-12T22:59:00.500Z'), true],
  [undefined, false],
])('at %s it is valid: %s', async (at, isValid) => {
  expect(codes(await check(good, { at, quick: true }))).toEqual(isValid ? [] : ['kdm.window']);
});

test.each([
  [{ at: 'tonight' }, /not a date with a time/],
  [{ at: '2026-02-30T20:00' }, /not a date with a time/],
  [{ at: '2026-03-07' }, /not a date with a time/],
  [{ recipient: good }, /server's certificate .* holds no certificate/],
  [{ kdm: [] }, /--recipient is for checking a KDM/],
  [{ kdm: [], recipient: undefined }, /--at is for checking a KDM/],
  [{ kdm: dcp.path('cpl.xml') }, /it is not a KDM/],
  [{ kdm: dcp.dir }, /There is no KDM in/],
  [{ kdm: file(xmlOf().slice(0, 900)) }, /cut short/],
])('%j is refused', async (options, message) => {
  await expect(check(good, options)).rejects.toThrow(message);
});

test('one for another film cannot pass, and one for a plain package is not needed', async () => {
  const other = file(xmlOf({ compositionId: seededId('other'), keys: [makeKey('other', 'MDIK')] }));
  const report = await check(other);
  expect([report.verdict, codes(report), report.packages[0].compositions[0].kdms]).toEqual([
    'incomplete',
    ['kdm.composition'],
    [],
  ]);
  expect((await verify(buildDcp().dir, { kdm: other })).verdict).toBe('pass');
  expect((await verify(dcp.path('picture_r1.mxf'), { kdm: good })).verdict).toBe('incomplete');
});

test('each composition needs its own', async () => {
  const two = buildDcp({ encrypted: true, compositions: 2 });
  const kdms = ['cpl.xml', 'cpl2.xml'].map((name) => two.kdmFiles({ compositionId: two.id(name) }).kdm);
  const verdicts = async (kdm) =>
    (await verify(two.dir, { kdm })).packages[0].compositions.map(({ verdict }) => verdict);
  expect([await verdicts(kdms), await verdicts(kdms[0])]).toEqual([
    ['pass', 'pass'],
    ['pass', 'fail'],
  ]);
});

test('with the private key, its faults are warnings, and its dates a note unless --at is given', async () => {
  const privateKey = file(ours.leaf.privateKeyPem);
  const report = await verify(dcp.dir, { kdm: file(authenticator(theirs.leaf.thumbprint)), privateKey });
  expect([report.verdict, codes(report), finding(report, 'kdm.validity').severity]).toEqual([
    'pass',
    ['kdm.authenticator'],
    'info',
  ]);
  expect(codes(await check(good, { privateKey, at: '2027-01-01T00:00Z' }), 'warning')).toEqual(['kdm.window']);
});

test('one whose keys do not decrypt the files does not open it', async () => {
  const keys = dcp.keys.map((each) => ({ ...each, key: Buffer.alloc(16, 7) }));
  const report = await check(file(xmlOf({ keys })), { privateKey: file(ours.leaf.privateKeyPem) });
  expect(report.packages[0].compositions[0].kdms).toMatchObject([{ opens: false, faults: ['essence.key'] }]);
});

test('a signature that cannot be checked does not stop a run with the private key', async () => {
  const kdm = file(xmlOf({ interop: true }).replace('rsa-sha256', 'rsa-sha999'));
  expect((await check(kdm)).verdict).toBe('incomplete');
  expect((await check(kdm, { privateKey: file(ours.leaf.privateKeyPem) })).verdict).toBe('pass');
});

test('of several that are named, a damaged one does not stop the run', async () => {
  expect(codes(await check([file(`\n${xmlOf()}`), good]))).toEqual(['kdm.unusable']);
});

describe('KDMs as they arrive', () => {
  const members = Object.entries({
    'screen 1/last week.xml': xmlOf({ notBefore: '2026-03-02T10:00:00+00:00', notAfter: '2026-03-05T10:00:00+00:00' }),
    'screen 1/this week.xml': xmlOf(),
    'screen 2/this week': xmlOf({ recipient: theirs.leaf }),
    'read me.txt': 'Enjoy the show',
    'catalog.xml': '<Catalog/>',
    '__MACOSX/._this week.xml': '\0\x05\x16\x07',
  }).map(([name, text]) => ({ name, data: Buffer.from(text) }));
  const folderOf = (all) => all.reduce((folder, { name, data }) => folder.write(name, data), new Folder()).dir;
  const zip = writeZip(members.map((each) => ({ ...each, method: 8 })));

  test.each([
    ['a folder', () => folderOf(members)],
    ['a zip file', () => file(zip, 'keys.zip')],
    ['a tar file', () => file(writeTar(members), 'keys.tar')],
    ['a zip file in a folder', () => folderOf([{ name: 'mail/keys.zip', data: zip }])],
  ])('in %s', async (_, make) => {
    const kdm = make();
    const report = await check(kdm);
    expect(codes(report)).toEqual([]);
    expect(report.packages[0].compositions[0].kdms).toMatchObject([
      {
        file: expect.stringMatching(/screen 1\/this week.xml$/),
        server: 'SM.screen-1',
        opens: true,
        notValidAfter: WINDOW.notAfter,
      },
      { opens: false, faults: ['kdm.window'] },
      { server: 'SM.screen-2', faults: ['kdm.recipient'] },
    ]);
    expect((await inspect(kdm)).kdms.map(({ server }) => server)).toEqual([
      'SM.screen-1',
      'SM.screen-1',
      'SM.screen-2',
    ]);
  });

  test('if none opens it, the faults are those of the KDMs for this server', async () => {
    const report = await check(folderOf(members), { at: '2026-04-01T20:00Z' });
    expect([codes(report), finding(report, 'kdm.window').message]).toEqual([
      ['kdm.window'],
      expect.stringMatching(/this week.*1 other KDM/),
    ]);
  });

  test('one that is damaged is named, and the rest are used', async () => {
    const report = await check(folderOf([...members, { name: 'cut.xml', data: xmlOf().slice(0, 900) }]));
    expect([report.verdict, finding(report, 'kdm.unusable').file]).toEqual(['pass', expect.stringMatching(/cut.xml$/)]);
  });

  test('a private key takes those that are its own', async () => {
    const stranger = makeChain({ name: 'stranger' }).leaf;
    const kdm = folderOf([...members, { name: 'other.xml', data: xmlOf({ recipient: stranger }) }]);
    const report = await check(kdm, { privateKey: file(ours.leaf.privateKeyPem) });
    expect([codes(report), report.packages[0].coverage.withoutKey]).toEqual([[], []]);
  });

  test('none is written over', async () => {
    const kdm = folderOf(members);
    expect((await reelcheck('verify', dcp.dir, '--kdm', kdm, '-o', `${kdm}/screen 1/this week.xml`)).stderr).toContain(
      'it is a KDM',
    );
    expect(readFileSync(`${kdm}/screen 1/this week.xml`)).toEqual(members[1].data);
  });
});

describe('the command', () => {
  const inZone = (TZ, ...args) => start(args, { env: { TZ } }).done;

  test('says which KDM, where and when, in local time and UTC', async () => {
    const { status, stdout } = await inZone(
      'America/New_York',
      'verify',
      dcp.dir,
      '--kdm',
      good,
      '--at',
      '2026-03-12T18:59',
    );
    expect([status, lines(stdout).at(-1)]).toEqual([0, 'PASS  No errors or warnings. A KDM opens it.']);
    expect(unwrapped(stdout)).toContain(
      'opens it on SM.screen-1, from 2026-03-05 18:00 -05:00 (2026-03-05 23:00 UTC) until 2026-03-12 18:59 -04:00 (2026-03-12 22:59 UTC)',
    );
  });

  test('takes a time with no zone as local', async () => {
    const { status, stdout } = await inZone(
      'America/New_York',
      'verify',
      dcp.dir,
      '--kdm',
      good,
      '--at',
      '2026-03-12T19:00',
    );
    expect([status, lines(stdout).at(-1)]).toEqual([
      1,
      'FAIL  1 error. No KDM is valid at that time (--at). Encrypted: needs a KDM.',
    ]);
  });

  test("inspects a KDM, in the KDM's own zone too on a machine that keeps UTC", async () => {
    const { status, stdout } = await inZone('UTC', 'inspect', good);
    expect(status).toBe(0);
    for (const part of [
      'Test Card',
      dcp.id('cpl.xml'),
      'SM.screen-1',
      'Until 2026-03-12 22:59 UTC (written as 2026-03-12 23:59 +01:00)',
      'Expired',
      '1 MDSK',
    ])
      expect(unwrapped(stdout)).toContain(part);
    expect((await reelcheck('inspect', good, '-f', 'html')).stdout).toContain('SM.screen-1');
    expect((await reelcheck('inspect', file(xmlOf().replace('03-12T', '03-19T')))).status).toBe(1);
  });

  test('a worker has no use for a KDM without its key', async () => {
    const { stderr } = await reelcheck('worker', '--queue', 'redis://127.0.0.1:9', '--root', dcp.dir, '--kdm', good);
    expect(stderr).toContain('--kdm needs --private-key');
  });
});
