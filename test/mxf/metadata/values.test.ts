import { expect, test } from 'vitest';
import { decodeValue } from '../../../src/mxf/metadata/values.js';
import { hex } from '../../support/builder/bytes.js';

test.each([
  ['Int8', 'ec', -20],
  ['UInt64', 'ffffffffffffffff', '18446744073709551615'],
  ['Boolean', '01', true],
  ['Rational', '00000f00 00000870', '3840/2160'],
  ['TimeStamp', '07e4 0c 1f 17 3b 05 7d', '2020-12-31T23:59:05.500Z'],
  ['Layout', '01', 'SeparateFields'],
  ['Layout', '63', 99],
  ['UTF16', '00e9 0041 0000 0042 00', 'éA'],
  ['UTF8', '656e00', 'en'],
  ['AUID', '060e2b34 04010101 04010101 01020000', 'urn:smpte:ul:060e2b34.04010101.04010101.01020000'],
  ['AUID', '80010203 04050607 08090a0b 0c0d4e0f', 'urn:uuid:08090a0b-0c0d-4e0f-8001-020304050607'],
  ['Int32[]', '00000002 00000004 0000002a ffffffff', [42, -1]],
  ['Int32[]', '00000001 00000000 0000002a', [42]],
  ['RGBALayout', 'd80c', [{ fields: { Code: 'CompColorX', ComponentSize: 12 } }]],
  ['J2KExtendedCapabilities', '00020000 00000001 00000002 0026', { fields: { Pcap: 131072, Ccapi: [38] } }],
  ['Indirect', '4c 0002100100000000 060e2b3401040101 4100', 'A'],
  ['Indirect', '42 0110020000000000 060e2b3401040101 0041', 'A'],
] as const)('%s %s', (type, bytes, value) => {
  expect(decodeValue(type, hex(bytes))).toEqual(value);
});

test.each([
  ['UInt32', '0001'],
  ['Int32[]', 'ffffffff00000004'],
  ['Int32[]', '00000001000000080000000100000002'],
  ['J2KExtendedCapabilities', '00'],
  ['Bytes', '0104'],
] as const)('%s %s stays as hex', (type, bytes) => {
  expect(decodeValue(type, hex(bytes))).toEqual({ hex: bytes });
});
