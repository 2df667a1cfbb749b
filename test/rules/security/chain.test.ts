// Which chains --trust accepts, beside `openssl verify`.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import {
  buildImf,
  type Chain,
  type ChainOptions,
  codes,
  Folder,
  findings,
  makeChain,
} from '../../support/builder/vitest.js';

const hasOpenssl = /^OpenSSL 3/.test(spawnSync('openssl', ['version'], { encoding: 'utf8' }).stdout ?? '');
type Level = 'root' | 'intermediate' | 'leaf';

function trusting(chain: Chain, level: Level, carried = chain.certificates) {
  const trust = new Folder().write('trust.pem', chain[level].pem).path('trust.pem');
  return verify(buildImf({ signed: { chain: { ...chain, certificates: carried } } }).dir, { trust });
}

function opensslAccepts(chain: Chain, level: Level): boolean {
  const { dir } = new Folder()
    .write('trust', chain[level].pem)
    .write('others', chain.intermediate.pem)
    .write('leaf', chain.leaf.pem);
  const line = 'verify -no_check_time -no-CApath -no-CAstore -partial_chain -CAfile trust -untrusted others leaf';
  return spawnSync('openssl', line.split(' '), { cwd: dir }).status === 0;
}

const V1 = { version: 1 } as const;
const NO_CA = { ca: false, pathLength: null };
const ROLLED_OVER = { commonName: '.signer.root', dnQualifier: 'same' };

/** The last, if it is there, is what OpenSSL says where it differs. */
const CASES: [string, ChainOptions, Level, boolean, boolean?][] = [
  ['a sound chain', {}, 'root', true],
  ['a version 1 root', { root: V1 }, 'root', true],
  ['a version 1 intermediate', { intermediate: V1 }, 'root', false],
  ['a version 1 signer', { leaf: V1 }, 'root', true],
  ['version 1 throughout', { root: V1, intermediate: V1, leaf: V1 }, 'root', false],
  [
    'a version 1 intermediate with the name of its issuer',
    { root: ROLLED_OVER, intermediate: { ...V1, ...ROLLED_OVER } },
    'root',
    false,
  ],
  ['a version 1 intermediate that is named', { intermediate: V1 }, 'intermediate', true, false],
  ['an intermediate that is no authority', { intermediate: NO_CA }, 'root', false],
  ['the same, named', { intermediate: NO_CA }, 'intermediate', false],
  ['a root that is no authority', { root: NO_CA }, 'root', false],
  ['an intermediate with no basic constraints', { intermediate: { omit: ['basicConstraints'] } }, 'root', false],
  ['a root with no basic constraints', { root: { omit: ['basicConstraints'] } }, 'root', false, true],
  ['an intermediate with no keyCertSign', { intermediate: { keyUsage: ['cRLSign'] } }, 'root', false],
  ['the same, named', { intermediate: { keyUsage: ['cRLSign'] } }, 'intermediate', false],
  ['a root with no keyCertSign', { root: { keyUsage: ['cRLSign'] } }, 'root', false],
  ['an intermediate with no key usage', { intermediate: { omit: ['keyUsage'] } }, 'root', true],
  ['a path length that is just enough', { root: { pathLength: 1 }, intermediate: { pathLength: 0 } }, 'root', true],
  ['a path length that is too short', { root: { pathLength: 0 } }, 'root', false],
  ['the same, above the one that is named', { root: { pathLength: 0 } }, 'intermediate', true],
  ['a negative path length', { intermediate: { pathLength: -1 } }, 'root', false],
  [
    "an authority's new key, which takes no path length",
    { root: { ...ROLLED_OVER, pathLength: 0 }, intermediate: ROLLED_OVER },
    'root',
    true,
  ],
  ['a forged intermediate', { intermediate: { forged: true } }, 'root', false],
  ['an unknown critical extension in an intermediate', { intermediate: { unknownExtension: true } }, 'root', false],
  ['an unknown critical extension in the signer', { leaf: { unknownExtension: true } }, 'root', false],
  ['the same, named', { leaf: { unknownExtension: true } }, 'leaf', true, false],
];

test.each(CASES)('%s', async (_, options, level, trusted) => {
  const report = await trusting(makeChain(options), level);
  expect(report.packages[0]?.signatures.map((each) => each.trusted)).toEqual([trusted, trusted]);
  expect(codes(report, 'error').includes('signature.untrusted')).toBe(!trusted);
});

test.runIf(hasOpenssl)('openssl 3 agrees, but for the cases that say otherwise', () => {
  const answers = CASES.map(([name, options, level]) => [name, opensslAccepts(makeChain(options), level)]);
  expect(answers).toEqual(CASES.map(([name, , , ours, theirs = ours]) => [name, theirs]));
});

test('without --trust, version 1 will do for a root, and for no other issuer', async () => {
  const codesOf = async (options) => codes(await verify(buildImf({ signed: { chain: makeChain(options) } }).dir));
  expect(await codesOf({ root: V1 })).toEqual([]);
  expect(await codesOf({ intermediate: V1 })).toEqual(['signature.chain', 'signature.chain']);
  expect(codes(await trusting(makeChain({ intermediate: V1 }), 'intermediate'))).toEqual([]);
});

test('of two certificates for one key, the fit one is taken', async () => {
  const chain = makeChain();
  const unfit = makeChain({ intermediate: NO_CA }).intermediate;
  expect(codes(await trusting(chain, 'root', [unfit, ...chain.certificates]))).toEqual([]);
});

test('name constraints are not checked, and the report says so', async () => {
  const report = await trusting(makeChain({ intermediate: { nameConstraints: true } }), 'root');
  expect([report.verdict, ...codes(report)]).toEqual(['pass', 'signature.untrusted', 'signature.untrusted']);
  expect(findings(report, 'signature.untrusted')[0].message).toMatch(/only some names/);
});

test('the dates of a certificate that only the trust file has are checked too', async () => {
  const chain = makeChain({ intermediate: { notAfter: '2025-06-01' } });
  expect(codes(await trusting(chain, 'intermediate', [chain.leaf]))).toEqual([
    'signature.expired',
    'signature.expired',
  ]);
});
