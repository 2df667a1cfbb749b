import { expect, test } from 'vitest';
import { readCertificate } from '../../../src/xml/signature/certificate.js';
import { buildChain } from '../../../src/xml/signature/chain.js';
import { findNamePart } from '../../../src/xml/signature/name.js';
import { makeChain } from '../../support/builder/vitest.js';

const made = makeChain({ intermediate: { pathLength: 300, serial: 2n ** 63n, organization: 'A, B + C' } });
const pool = made.certificates.flatMap(({ pem }) => readCertificate(pem) ?? []);

test('a certificate is read as it was made', () => {
  expect(pool[1]).toMatchObject({
    subject: made.intermediate.subject,
    issuer: made.root.subject,
    serial: '9223372036854775808',
    notAfter: Date.parse('2049-01-01'),
    version: 3,
    key: {
      type: 'rsa',
      bits: 2048,
      exponent: 65537,
      thumbprint: findNamePart(made.intermediate.subject, 'DNQUALIFIER'),
    },
    constraints: { authority: true, pathLength: 300 },
    usage: { digitalSignature: false, keyEncipherment: false, keyCertSign: true },
  });
  expect(findNamePart(pool[1]?.subject ?? '', 'O')).toBe('A, B + C');
});

test('with any byte changed, a certificate is unreadable or breaks its chain', () => {
  const [leaf, , root] = pool;
  if (!leaf || !root) throw new Error('The chain was not read');
  expect(buildChain(leaf, pool).gap).toBeUndefined();
  const { der } = made.intermediate;
  const unnoticed = [...der.keys()].filter((at) => {
    const changed = readCertificate(
      Buffer.from(der.map((byte, index) => (index === at ? byte ^ 0x11 : byte))).toString('base64'),
    );
    return changed && !buildChain(leaf, [leaf, changed, root]).gap;
  });
  expect(unnoticed).toEqual([]);
});
