import { expect, test } from 'vitest';
import { inferKind } from '../../src/package/unknown-kind.js';

const WHOLE_DCP = { played: false, inImf: false, hasCpl: true, allRead: true, allFound: true };
const INTEROP_CPL = 'text/xml;asdcpKind=CPL';

test.each([
  [undefined, 'text/xml', { played: true }, 'subtitle'],
  [undefined, 'text/xml', { played: true, inImf: true }, 'subtitle'],
  ['html', 'text/xml', { played: true }, 'other'],
  ['Notes', INTEROP_CPL, { played: true }, 'other'],

  [undefined, 'text/plain', { hasCpl: false }, 'cpl'],
  ['HTML', 'text/html', { hasCpl: false, allFound: false }, 'cpl'],
  [undefined, 'text/plain', { hasCpl: false, allRead: false }, 'other'],

  [undefined, 'text/xml', { inImf: true, hasCpl: false }, 'cpl'],
  [undefined, 'text/xml', { inImf: true }, 'other'],
  ['Notes', INTEROP_CPL, { inImf: true, hasCpl: false }, 'other'],

  [undefined, 'text/xml', { allRead: false }, 'cpl'],
  ['html', 'Application/X-XML', {}, 'cpl'],
  ['html', 'text/html', {}, 'other'],
  [undefined, '', {}, 'cpl'],
  [undefined, '', { allRead: false }, 'other'],

  ['Notes', 'text/xml', {}, 'other'],
  ['Notes', '', {}, 'other'],
  ['Notes', 'text/xml', { hasCpl: false }, 'cpl'],
  ['Notes', 'text/xml', { hasCpl: false, allFound: false }, 'other'],
  ['Notes', 'text/xml', { hasCpl: false, allRead: false }, 'other'],
  ['Notes', INTEROP_CPL, { allRead: false }, 'cpl'],
])('the root %s, listed as "%s", with %j, is of the kind %s', (root, type, use, kind) => {
  expect(inferKind(root, type, { ...WHOLE_DCP, ...use })).toBe(kind);
});
