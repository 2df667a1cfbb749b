// Tables of cases for the composition rules: a good package, a change made in mastering, and all that is then found.
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import {
  type BuiltPackage,
  buildDcp,
  buildImf,
  type DcpOptions,
  findings,
  type ImfOptions,
} from '../../support/builder/vitest.js';

export type Edit = (xml: string) => string;

/**
 * `found` has every error and warning of any rule, and the info of the codes under test, as `severity code`.
 * `message` is part of the message of one of them.
 */
type Case = [name: string, build: () => BuiltPackage, found: string[], message?: string];

export const OTHER_ID = 'urn:uuid:7d1c0e52-9a4b-4c3f-8e21-5b6a0f9d3c11';

function edited(built: BuiltPackage, edits: Edit[]) {
  for (const edit of edits) built.edit('cpl.xml', edit);
  return built.reseal();
}

export const dcp =
  (options: DcpOptions, ...edits: Edit[]) =>
  () =>
    edited(buildDcp({ frames: 48, ...options }), edits);

export const imf =
  (options: ImfOptions, ...edits: Edit[]) =>
  () =>
    edited(buildImf(options), edits);

/** Matches whole elements of a local name. */
const elements = (name: string) => new RegExp(`<((?:\\w+:)?${name})(?: [^>]*)?>.*?</\\1>`, 'gs');

export function block(xml: string, name: string, nth = 0) {
  const found = xml.match(elements(name))?.[nth];
  if (found === undefined) throw new Error(`There is no ${name} ${nth}`);
  return found;
}

export function textIn(xml: string, name: string, field: string, nth = 0) {
  return block(block(xml, name, nth), field).replace(/<[^>]*>/g, '');
}

export const swap =
  (from: string | RegExp, to: string): Edit =>
  (xml) =>
    xml.replace(from, to);

/** Applies an edit to one element, counted from 0. */
export const within =
  (name: string, edit: Edit, nth = 0): Edit =>
  (xml) => {
    let count = 0;
    return xml.replace(elements(name), (found) => (count++ === nth ? edit(found) : found));
  };

export const set = (name: string, field: string, value: string | number, nth = 0) =>
  within(name, within(field, swap(/>[^<]*</, `>${value}<`)), nth);

export const remove = (name: string, nth = 0) => within(name, () => '', nth);

export const append = (name: string, xml: string, nth = 0) => within(name, (found) => found + xml, nth);

/** Gives one element the value that another has. */
export const copy =
  (field: string, [from, fromNth]: [string, number], [to, toNth]: [string, number]): Edit =>
  (xml) =>
    set(to, field, textIn(xml, from, field, fromNth), toNth)(xml);

export function cases(codes: string[], table: Case[]) {
  describe(codes.join(', '), () => {
    test.each(table.map(([name, build, found, message]) => ({ name, build, found, message })))(
      '$name',
      async ({ build, found, message }) => {
        const all = findings(await verify(build().dir, { jobs: 1 }));
        const relevant = all.filter(({ severity, code }) => severity !== 'info' || codes.includes(code));
        const messages = relevant.map((each) => each.message).join('\n');
        expect(relevant.map(({ severity, code }) => `${severity} ${code}`).sort(), messages).toEqual(found.toSorted());
        if (message) expect(messages).toContain(message);
        for (const each of relevant.filter(({ code }) => codes.includes(code))) {
          expect(each).toMatchObject({ line: expect.any(Number), reference: expect.stringMatching(/^(ST|Interop) /) });
        }
      },
    );
  });
}
