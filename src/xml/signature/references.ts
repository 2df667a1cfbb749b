// Checks that the references of a signature cover the whole document, and that their digests are right.
import { createHash } from '#platform';
import { hashAlgorithmOf } from '../../base/digest.js';
import { quote } from '../../base/words.js';
import type { Hash } from '../../platform/types.js';
import { child, descendants, type XmlElement } from '../element.js';
import type { Canonicalization } from '../libxml.js';
import { CanonicalizationError, type Canonicalizer } from './canonical.js';
import { ALGORITHM, algorithmOf, bytesOf, dsig, FILTERS, findCanonicalForm } from './dsig.js';
import type { SignatureOutcome } from './facts.js';
import { describeRefusal } from './scheme.js';

const MAX_REFERENCES = 8;
const MAX_PREFIXES = 64;
const WHOLE_WITH_COMMENTS = '#xpointer(/)';

export interface SignedTree {
  root: XmlElement;
  signature: XmlElement;
  canonicalizer: Canonicalizer;
}

/** The canonical form that a CanonicalizationMethod or a Transform asks for. */
export function readCanonicalization(element: XmlElement | undefined): Canonicalization | undefined {
  const form = findCanonicalForm(algorithmOf(element));
  const list = child(element, 'InclusiveNamespaces')?.attributes.PrefixList ?? '';
  const prefixes = list
    .trim()
    .split(/\s+/, MAX_PREFIXES + 1)
    .filter(Boolean);
  if (prefixes.length > MAX_PREFIXES) {
    throw new CanonicalizationError(`it names more than ${MAX_PREFIXES} namespace prefixes`, 'unchecked');
  }
  return form && { ...form, prefixes };
}

export function checkReferences(references: XmlElement[], signed: SignedTree): SignatureOutcome {
  if (!references.some((reference) => mayCoverWhole(reference, signed.root)) && !coversMessage(references, signed)) {
    return { status: 'invalid', reason: 'it does not cover the whole document' };
  }
  if (references.length > MAX_REFERENCES) {
    return { status: 'unchecked', reason: `it has more than ${MAX_REFERENCES} references` };
  }
  const outcomes = references.map((reference) => checkReference(reference, signed));
  const worst = outcomes.find(({ status }) => status === 'invalid');
  return worst ?? outcomes.find(({ status }) => status === 'unchecked') ?? { status: 'valid' };
}

function isWhole(uri: string | undefined): boolean {
  return uri === '' || uri === WHOLE_WITH_COMMENTS;
}

/** Undefined unless all transforms are enveloped-signature or canonicalisation, which omit only the signature. */
function readTransforms(reference: XmlElement): { enveloped: boolean; form: Canonicalization } | undefined {
  const transforms = dsig(reference, 'Transforms', 'Transform');
  const enveloped = algorithmOf(transforms[0]) === ALGORITHM.enveloped;
  const forms = transforms.slice(enveloped ? 1 : 0).map(readCanonicalization);
  const form = forms.length > 0 ? forms[0] : { mode: 0 as const, comments: false, prefixes: [] };
  // Repeating the same canonicalisation changes nothing.
  return form && forms.every((each) => JSON.stringify(each) === JSON.stringify(form)) ? { enveloped, form } : undefined;
}

function isFiltered(reference: XmlElement): boolean {
  return dsig(reference, 'Transforms', 'Transform').some((each) => FILTERS.includes(algorithmOf(each)));
}

/** A KDM is signed in parts, each by its Id (ST 430-3). */
function coversMessage(references: XmlElement[], { root, signature }: SignedTree): boolean {
  const isSigned = (part: XmlElement): boolean =>
    part === signature || references.some((each) => hasId(part, each.attributes.URI) && !isFiltered(each));
  return root.name === 'DCinemaSecurityMessage' && references.length <= MAX_REFERENCES && root.children.every(isSigned);
}

/** An unknown transform is allowed here. It later makes the reference, and so the signature, unchecked. */
function mayCoverWhole(reference: XmlElement, root: XmlElement): boolean {
  const uri = reference.attributes.URI;
  const transforms = dsig(reference, 'Transforms', 'Transform').map(algorithmOf);
  return (isWhole(uri) || hasId(root, uri)) && transforms.includes(ALGORITHM.enveloped) && !isFiltered(reference);
}

function hasId({ attributes }: XmlElement, uri: string | undefined): boolean {
  return [attributes.Id, attributes.ID, attributes.id].some((id) => id !== undefined && `#${id}` === uri);
}

function checkReference(reference: XmlElement, { root, signature, canonicalizer }: SignedTree): SignatureOutcome {
  const uri = reference.attributes.URI;
  const method = algorithmOf(dsig(reference, 'DigestMethod')[0]);
  const algorithm = hashAlgorithmOf(method);
  const transforms = readTransforms(reference);
  if (!algorithm) return { status: 'unchecked', reason: `its digest algorithm, ${quote(method)}, is not known` };
  if (!transforms) return { status: 'unchecked', reason: 'it has a transform, or an order of them, that is not known' };
  if (!(isWhole(uri) || uri?.startsWith('#'))) {
    return { status: 'unchecked', reason: `it also signs ${quote(uri ?? '')}, in a way that is not followed` };
  }
  const targets = isWhole(uri) ? [undefined] : [root, ...descendants(root)].filter((each) => hasId(each, uri));
  if (targets.length !== 1) {
    return { status: 'invalid', reason: `it signs ${quote(uri ?? '')}, which is not the Id of exactly one element` };
  }
  // Any other URI selects no comments, whatever the transform says.
  const form = { ...transforms.form, comments: transforms.form.comments && uri === WHOLE_WITH_COMMENTS };
  let hash: Hash;
  try {
    hash = createHash(algorithm);
  } catch (error) {
    return { status: 'unchecked', reason: describeRefusal(`compute ${algorithm}`, error).unchecked };
  }
  const part = { only: targets[0], without: transforms.enveloped ? signature : undefined };
  canonicalizer.write(form, part, (bytes) => hash.update(bytes));
  return hash.digest().equals(bytesOf(dsig(reference, 'DigestValue')[0]))
    ? { status: 'valid' }
    : { status: 'invalid', reason: 'the document was changed after it was signed' };
}
