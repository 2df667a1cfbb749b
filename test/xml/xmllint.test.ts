// The content models against xmllint with the published schemas, over real documents and mutations of them.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { findSchema } from '../../src/xml/models/index.js';
import { NS } from '../../src/xml/namespaces.js';
import { parseXml } from '../../src/xml/parse.js';
import { validate } from '../../src/xml/validate.js';
import { Folder } from '../support/builder/vitest.js';
import { corpusDocuments, lacking, SHARED } from '../support/corpus.js';

/** A schema comes after those that it imports, so that xmllint never follows the locations inside them. */
const SCHEMAS = [
  'dcp/xml',
  'dcp/xmldsig-core-schema',
  'imf/dcmlTypes',
  'dcp/SMPTE-429-7-2006-CPL',
  'dcp/SMPTE-429-8-2006-PKL',
  'dcp/SMPTE-429-9-2007-AM',
  'dcp/SMPTE-429-10-2008',
  'dcp/SMPTE-429-12-2008',
  'dcp/SMPTE-429-16',
  'dcp/Dolby-2012-AD',
  'dcp/PROTO-ASDCP-CPL-20040511',
  'dcp/Main-Stereo-Picture-CPL',
  'dcp/PROTO-ASDCP-CC-CPL-20070926',
  'dcp/PROTO-ASDCP-PKL-20040311',
  'dcp/PROTO-ASDCP-AM-20040311',
  'imf/imf-cpl',
  'imf/imf-cpl-20160411',
  'imf/imf-core-constraints-20130620-pal',
  'imf/imf-core-constraints-20160411',
  'imf/imf-core-constraints-2020',
  'imf/pkl-2016',
];

/** Each difference must be one of these: a pattern for the first complaint of the side that refuses. */
const DIFFERENCES: Record<string, RegExp> = {
  'no schema is published for the Interop volume index': /^xmllint: .*ASDCP-(VL|AM)-20040311#\}VolumeIndex'/,
  'no schema is published for the draft stereoscopic namespace': /^xmllint: .*429-10\/2007.*No matching global/,
  'the syntax of a URI is not checked': /^xmllint: .*atomic type 'xs:anyURI'/,
  'ExtensionProperties may be empty': /^xmllint: .*ExtensionProperties': Missing child/,
  'a hash may not be empty': /^reelcheck: Hash is empty/,
  'a rate must be above 0': /^reelcheck: \w*Rate is "24 0"/,
  'a number must be small enough to be true': /^reelcheck: \w+ is "9{17}"/,
};

function writeSchema(folder: Folder): void {
  const sources = SCHEMAS.map((name) => readFileSync(join(SHARED, 'specs/schemas', `${name}.xsd`), 'utf8'));
  const auxData = /<xs:schema.*<\/xs:schema>/s.exec(readFileSync(join(SHARED, 'specs/st429-14-aux-data.txt'), 'utf8'));
  const imports = [...sources, auxData?.[0] ?? ''].map((source, index) => {
    folder.write(`${index}.xsd`, source.replace(/schemaLocation="[^"]*"/g, ''));
    const namespace = /targetNamespace="([^"]*)"/.exec(source)?.[1] ?? NS.xml;
    return `<import namespace="${namespace}" schemaLocation="${pathToFileURL(folder.path(`${index}.xsd`))}"/>`;
  });
  folder.write('all.xsd', `<schema xmlns="http://www.w3.org/2001/XMLSchema">${imports.join('')}</schema>`);
}

const VALUES = ['', 'x', '0', '-1', '1.5', '24/1', '24 0', '2026-13-01T00:00:00', '99999999999999999'];

/** Signatures and descriptors have checks of their own, and no schema for the plug-in sequences is at hand. */
const UNMODELLED = /\/(Signer|Signature)|Descriptor\/.|(IAB|ISXD|Signal|ADMAudio)Sequence/;

/** One change each, at the first element of each path that has not been seen. */
function* mutations(text: string, namespace: string, seen: Set<string>): Iterable<string> {
  const open: { name: string; start: number; inner: number }[] = [];
  const body = text.replace(/<!--.*?-->/gs, '');
  for (const { 0: tag, 1: closing, 2: name = '', index } of body.matchAll(/<(\/?)([\w:.-]+)[^>]*>/g)) {
    if (!closing) open.push({ name: name.replace(/.*:/, ''), start: index, inner: index + tag.length });
    if (!closing && !tag.endsWith('/>')) continue;
    const path = `${namespace} ${open.map((each) => each.name).join('/')}`;
    const { start = 0, inner = 0 } = open.pop() ?? {};
    if (open.length === 0 || seen.has(path) || UNMODELLED.test(path)) continue;
    seen.add(path);
    const [before, own, after] = [
      body.slice(0, start),
      body.slice(start, index + tag.length),
      body.slice(index + tag.length),
    ];
    const next = /^\s*<([\w:]+)[\s>].*?<\/\1>/s.exec(after)?.[0];
    yield before + after;
    yield before + own + own + after;
    yield before + own.replace(name, `${name}X`).replace(new RegExp(`</${name}>$`), `</${name}X>`) + after;
    yield before + own.replace(name, `${name} odd="1"`) + after;
    if (next) yield before + next + own + after.slice(next.length);
    if (!closing) continue;
    const leaf = !body.slice(inner, index).includes('<');
    if (leaf) for (const value of VALUES) yield body.slice(0, inner) + value + body.slice(index);
    else yield `${body.slice(0, inner)}text${body.slice(inner)}`;
  }
}

async function ourComplaint(text: string): Promise<string | undefined> {
  const { root, malformed } = await parseXml(Buffer.from(text));
  const schema = root && findSchema(root);
  if (!root || !schema) return malformed?.message ?? 'unknown root';
  const faults: string[] = [];
  validate(root, schema, ({ kind, message }) => kind !== 'irregular' && faults.push(message));
  return faults[0];
}

test('every difference from xmllint is a known one, and every known one is seen', async ({ skip }) => {
  const reason = lacking('xmllint');
  if (reason) return skip(reason);
  const folder = new Folder();
  writeSchema(folder);
  const seen = new Set<string>();
  const texts: string[] = [];
  for (const { bytes } of corpusDocuments()) {
    const { root } = await parseXml(bytes);
    if (root && !/^(AssetMap|VolumeIndex|PackingList|CompositionPlaylist)$/.test(root.name)) continue;
    texts.push(bytes.toString());
    if (!root || root.name === 'VolumeIndex' || (await ourComplaint(bytes.toString()))) continue;
    for (const text of mutations(bytes.toString(), root.namespace, seen)) texts.push(text);
  }

  const names = texts.map((text, index) => folder.write(`${index}.xml`, text) && `${index}.xml`);
  const options = { cwd: folder.dir, encoding: 'utf8', maxBuffer: 1 << 28 } as const;
  const { stderr } = spawnSync('xmllint', ['--nonet', '--noout', '--schema', 'all.xsd', ...names], options);
  const theirs = new Map<string, string>();
  for (const [, name = '', said = ''] of stderr.matchAll(/^(\d+\.xml)[: ](.*)/gm))
    theirs.set(name, theirs.get(name) ?? said);
  expect(theirs.size, stderr.slice(0, 1000)).toBe(texts.length);

  const met = new Set<string>();
  for (const [index, text] of texts.entries()) {
    const [ours, said] = [await ourComplaint(text), theirs.get(`${index}.xml`)];
    if ((ours === undefined) === (said === 'validates')) continue;
    const difference = ours ? `reelcheck: ${ours}` : `xmllint: ${said}`;
    met.add(Object.keys(DIFFERENCES).find((each) => DIFFERENCES[each]?.test(difference)) ?? difference);
  }
  expect([...met].sort()).toEqual(Object.keys(DIFFERENCES).sort());
  expect(texts.length).toBeGreaterThan(3000);
});
