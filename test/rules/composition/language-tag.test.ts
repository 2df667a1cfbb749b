import { expect, test } from 'vitest';
import { isSameLanguage } from '../../../src/base/languages.js';
import { findTagFault, isRegion } from '../../../src/rules/composition/language-tag.js';

const VALID = `en EN en-gb fr-CA es-419 pt-BR zh-Hant-HK cmn-Hans CMN NAN yue-hk zh-yue gsw vls arz zlm fil iw no nb
  sr-Latn-RS de-CH-1996 ca-valencia en-US-u-ca-gregory en-x-festival x-elvish qaa und zxx mul sgn-BE-FR i-klingon`;

test.each(VALID.split(/\s+/))('%s is a valid tag', (tag) => {
  expect(findTagFault(tag)).toBeUndefined();
});

test.each([
  ['QFC', 'fr-CA'],
  ['qms', 'cmn-Hans'],
  ['IND', 'the tag is id'],
  ['eng', 'written en'],
  ['ger', 'written de'],
  ['deu-CH', 'written de'],
  ['pr-BR', 'registered language'],
  ['XX', 'registered language'],
  ['jp', 'registered language'],
  ['en-UK', 'registered region'],
  ['es-999', 'registered region'],
  ['English', 'not a language tag'],
  ['en-', 'not a language tag'],
  ['en-US-GB', 'not a language tag'],
  ['', 'not a language tag'],
])('"%s" is not', (tag, reason) => {
  expect(findTagFault(tag)).toContain(reason);
});

test('regions', () => {
  expect(['GB', 'us', 'AD', 'ZW', '001', '419', 'EU', 'XK', 'YU'].filter((region) => !isRegion(region))).toEqual([]);
  expect(['UK', 'USA', 'INT', '840', '00', '1', 'G', '', 'GB US'].filter(isRegion)).toEqual([]);
});

test.each([
  ['en-GB', 'EN-us', true],
  ['fr', 'fra', true],
  ['zh', 'cmn', true],
  ['cmn', 'yue', false],
  ['fr', 'en-US', false],
  ['ger', 'fr', false],
])('%s and %s are one language: %s', (a, b, same) => {
  expect(isSameLanguage(a, b)).toBe(same);
});
