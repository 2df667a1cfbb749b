// Signature verdicts against xmlsec1's.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { parseXml } from '../../../src/xml/parse.js';
import { Folder, makeChain } from '../../support/builder/vitest.js';
import { corpusDocuments, lacking } from '../../support/corpus.js';

const folder = new Folder();
// From 1.3, xmlsec1 uses a key that it was not told the name of only when asked to.
const lax = () =>
  spawnSync('xmlsec1', ['--help-verify']).stdout.includes('--lax-key-search') ? ['--lax-key-search'] : [];
const xmlsec = (...args: string[]) => spawnSync('xmlsec1', args, { cwd: folder.dir });
const factsOf = async (text: string | Buffer) => (await parseXml(Buffer.from(text))).signature;

test('they agree on every signed playlist, packing list and KDM in the corpus, as it is and changed', async ({
  skip,
}) => {
  const reason = lacking('xmlsec1');
  if (reason) return skip(reason);
  const options = ['--verify', '--insecure', '--enabled-reference-uris', 'empty,same-doc', ...lax()];
  options.push('--id-attr:Id', 'AuthenticatedPublic', '--id-attr:Id', 'AuthenticatedPrivate');
  const verdicts = { true: 0, false: 0 };
  for (const { name, bytes } of corpusDocuments()) {
    if (!(await factsOf(bytes))) continue;
    const text = bytes.toString();
    const changes = ['', ' ', '<!-- note -->'].map((added) => text.replace(/<\/(Message)?Id>/, `$&${added}`));
    for (const changed of [...changes, text.replace(/SignedInfo>/, '$& ')]) {
      folder.write('signed.xml', changed);
      const theirs = xmlsec(...options, 'signed.xml').status === 0;
      expect((await factsOf(changed))?.outcome.status === 'valid', name).toBe(theirs);
      verdicts[`${theirs}`]++;
    }
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(50);
});

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const transform = (uri: string, inner = '') => `<Transform Algorithm="${uri}">${inner}</Transform>`;
const reference = (uri: string, transforms: string) =>
  `<Reference URI="${uri}">${transforms && `<Transforms>${transforms}</Transforms>`}` +
  '<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/></Reference>';

interface Form {
  c14n?: string;
  method?: string;
  uri?: string;
  transforms?: string;
  more?: string;
  keyInfo?: string;
}

/** A small packing list that xmlsec1 has signed. */
function signed(form: Form): string {
  const { c14n = C14N, method = `${MORE}rsa-sha256`, uri = '', transforms = '', more = '', keyInfo } = form;
  const template = `<?style x?><PackingList xmlns="urn:p" xmlns:u="urn:unused" xml:lang="en" Id="all">
    <Id b="2" a='&#9;"'>é&#13;<![CDATA[<]]></Id><!--note-->
    <Signature xmlns="${DSIG}"><SignedInfo><!--inner-->
      <CanonicalizationMethod Algorithm="${c14n}"/><SignatureMethod Algorithm="${method}"/>
      ${reference(uri, transform(`${DSIG}enveloped-signature`) + transforms)}${more}
    </SignedInfo><SignatureValue/><KeyInfo>${keyInfo ?? '<X509Data/>'}</KeyInfo><Object Id="time">noon</Object></Signature>
  </PackingList>`;
  folder
    .write('template.xml', template)
    .write('key.pem', makeChain().leaf.privateKeyPem)
    .write('leaf.pem', makeChain().leaf.pem);
  const ids = ['--id-attr:Id', 'Object', '--id-attr:Id', 'PackingList'];
  const keys = ['--privkey-pem', keyInfo ? 'key.pem' : 'key.pem,leaf.pem'];
  const { status, stdout, stderr } = xmlsec('--sign', ...lax(), ...ids, ...keys, 'template.xml');
  expect(status, String(stderr)).toBe(0);
  return String(stdout);
}

const prefixes = `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="u"/>`;
test.for<[string, Form, string, string]>([
  ['inclusive', {}, 'é', 'e'],
  ['with comments', { c14n: `${C14N}#WithComments`, transforms: transform(`${C14N}#WithComments`) }, 'inner', 'x'],
  ['1.1', { c14n: 'http://www.w3.org/2006/12/xml-c14n11', method: `${MORE}rsa-sha384` }, 'urn:unused', 'urn:x'],
  ['canonical twice', { transforms: transform(C14N) + transform(C14N) }, 'style x', 'style y'],
  ['exclusive', { c14n: EXCLUSIVE, transforms: transform(EXCLUSIVE) }, 'style x', 'style y'],
  ['exclusive with prefixes', { c14n: EXCLUSIVE, transforms: transform(EXCLUSIVE, prefixes) }, 'urn:unused', 'urn:x'],
  ['comments included', { uri: '#xpointer(/)', transforms: transform(`${C14N}#WithComments`) }, 'note', 'x'],
  ['the root by its Id', { uri: '#all' }, 'é', 'e'],
  ['with signed properties', { more: reference('#time', '') }, 'noon', 'dusk'],
  ['a bare key', { keyInfo: '<KeyValue/>' }, '<SignedInfo>', '<SignedInfo> '],
])('what xmlsec1 signs holds until it is changed: %s', async ([, form, from, to], { skip }) => {
  const reason = lacking('xmlsec1', { corpus: false });
  if (reason) return skip(reason);
  const text = signed(form).replace('&#xE9;', 'é');
  expect((await factsOf(text))?.outcome).toEqual({ status: 'valid' });
  expect((await factsOf(text.replace(from, to)))?.outcome.status).toMatch(/invalid|no-key/);
});

test('a sound signature that filters out a part does not count', async ({ skip }) => {
  const reason = lacking('xmlsec1', { corpus: false });
  if (reason) return skip(reason);
  const xpath = "<XPath>not(ancestor-or-self::*[local-name()='Id'])</XPath>";
  const text = signed({ transforms: transform('http://www.w3.org/TR/1999/REC-xpath-19991116', xpath) });
  expect(await factsOf(text)).toMatchObject({
    signatureValueValid: true,
    outcome: { reason: expect.stringMatching(/not cover/) },
  });
});
