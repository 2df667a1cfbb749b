// The signatures of playlists and packing lists.
import type { Standard } from '../package/composition.js';
import type { SignatureSummary } from '../report/types.js';
import { listed } from '../words.js';
import { child, textOf, type XmlElement } from '../xml/element.js';
import { NS } from '../xml/namespaces.js';
import { quoted } from '../xml/quote.js';
import { readCertificate } from '../xml/signature/certificate.js';
import { type Chain, chainOf, shortName } from '../xml/signature/chain.js';
import { dsig } from '../xml/signature/dsig.js';
import type { Certificate, SignatureFacts } from '../xml/signature/facts.js';
import { misnaming } from '../xml/signature/identity.js';
import { keyIdsOf } from './kdm.js';
import { type Context, type Draft, finding, type Particulars, type Rule, type Subject } from './rule.js';
import { algorithmFaults, profileFaults } from './signature-profile.js';
import * as RULE from './signature-rules.js';

/** A playlist or a packing list. */
interface Signable {
  file: string;
  noun: string;
  standard: Standard;
  root: XmlElement;
  signer?: XmlElement;
  facts?: SignatureFacts;
}

type Signed = Signable & { facts: SignatureFacts };

/** Where each playlist standard speaks of Signer and of Signature. */
const CLAUSES: Record<Standard, [signer: string, signature: string]> = {
  smpte: ['ST 429-7 6.12', 'ST 429-7 6.13'],
  interop: ['Interop CPL 4.12', 'Interop CPL 4.13'],
  imf: ['ST 2067-3 6.1.17', 'ST 2067-3 6.1.18'],
};
const PACKING_LIST_STANDARDS: Record<Standard, string> = {
  smpte: 'ST 429-8',
  interop: 'Interop packing list',
  imf: 'ST 2067-2',
};

function signables({ package: { documents, standard } }: Context): Signable[] {
  return documents.flatMap(({ path, kind, xml: { root, signature } }) => {
    if (!root || (kind !== 'cpl' && kind !== 'pkl')) return [];
    const noun = kind === 'cpl' ? 'playlist' : 'packing list';
    const own = standardOf(root, standard);
    return [{ file: path, noun, standard: own, root, signer: child(root, 'Signer'), facts: signature }];
  });
}

function standardOf({ namespace }: XmlElement, ofPackage: Standard): Standard {
  if (namespace === NS.interopCpl || namespace === NS.interopPkl) return 'interop';
  if (namespace === NS.imfCpl2013 || namespace === NS.imfCpl2016 || namespace === NS.imfPkl) return 'imf';
  // The first IMF packages use ST 429-8's packing list too.
  return namespace === NS.smpteCpl || (namespace === NS.smptePkl && ofPackage !== 'imf') ? 'smpte' : ofPackage;
}

function blame(rule: Rule, { file, root, standard, facts }: Signable, particulars: Omit<Particulars, 'file'>): Draft {
  const clause = CLAUSES[standard][rule === RULE.SIGNER ? 0 : 1];
  const own = root.name === 'PackingList' ? PACKING_LIST_STANDARDS[standard] : clause;
  const reference = CLAUSES.smpte.includes(rule.reference ?? '') ? own : rule.reference;
  return finding(rule, { file, line: facts?.line, reference, ...particulars });
}

function* check(context: Context): Iterable<Draft> {
  const encrypted = encryptedDocuments(context);
  for (const document of signables(context)) {
    const { facts, signer, noun, root } = document;
    if (facts) {
      yield* checkSigned({ ...document, facts }, context);
    } else if (signer) {
      yield blame(RULE.SIGNER, document, { message: `The ${noun} has a Signer, but no Signature.`, line: signer.line });
    } else if (encrypted.has(root)) {
      yield blame(RULE.ABSENT, document, { message: `The ${noun} is for encrypted content, but is not signed.` });
    } else if (context.trust) {
      const message = `The ${noun} is not signed, so nothing shows that it comes from anyone you trust.`;
      yield blame(RULE.UNTRUSTED, document, { message, severity: 'warning' });
    }
  }
}

/** The root elements of the playlists that play encrypted assets, and of the packing lists that list such assets. */
function encryptedDocuments({ package: { compositions, packingLists } }: Context): Set<XmlElement | undefined> {
  const playlists = compositions.filter((composition) => keyIdsOf(composition).size > 0);
  const resources = playlists.flatMap(({ reels }) => reels.flatMap((reel) => reel.resources));
  const assetIds = new Set(resources.filter(({ keyId }) => keyId).map(({ trackFileId }) => trackFileId));
  const lists = packingLists.filter(({ entries }) => entries.some(({ id }) => assetIds.has(id)));
  return new Set([...playlists.map(({ element }) => element), ...lists.map(({ document }) => document.xml.root)]);
}

function* checkSigned(document: Signed, context: Context): Iterable<Draft> {
  const { facts, signer, noun, standard } = document;
  const failure = checkOutcome(document);
  if (failure) yield failure;
  // After an edit, what Signer says is no longer the signer's word.
  const mismatch = signer && facts.signer && !failure ? disagreement(signer, facts.signer) : undefined;
  if (mismatch) yield blame(RULE.SIGNER, document, mismatch);
  if (!signer) yield blame(RULE.SIGNER, document, { message: `The ${noun} has a Signature, but no Signer.` });
  if (standard !== 'imf') yield* checkAlgorithms(document, standard);

  const chain = facts.signer && chainOf(facts.signer, facts.certificates);
  const broken = chain || !failure ? chainFault(document, chain) : undefined;
  if (broken) yield blame(RULE.CHAIN, document, broken);
  if (chain) yield* checkDates(document, chain.certificates, context.now);
  const departures = chain && standard !== 'imf' ? profileFaults(facts, chain, standard) : [];
  if (departures.length > 0) {
    const message = `The ${noun}'s certificates are not as digital cinema asks: ${listed(departures, 4)}.`;
    yield blame(RULE.PROFILE, document, { message });
  }
  if (context.trust && !failure && !isTrusted(facts, context.trust)) {
    const who = facts.signer ? `by ${shortName(facts.signer.subject)}` : 'with a bare key';
    const message = `The ${noun} is signed ${who}, which does not lead to any certificate that you trust.`;
    yield blame(RULE.UNTRUSTED, document, { message, actual: chain?.certificates.at(-1)?.issuer });
  }
}

/** How Signer fails to name this certificate, if it does. */
function disagreement(signer: XmlElement, certificate: Certificate): Omit<Particulars, 'file'> | undefined {
  const fault = misnaming(dsig(signer, 'X509Data'), certificate);
  if (fault === 'unnamed') {
    return { message: 'Signer does not name one certificate by its issuer and serial number.', line: signer.line };
  }
  if (!fault) return undefined;
  const { what, element, actual } = fault;
  const [declared, found] = [quoted(element.text, 200), quoted(actual, 200)];
  const message = `Signer gives the ${what} ${declared}, but the certificate that signed has ${found}.`;
  return { message, line: element.line, expected: element.text.slice(0, 1000), actual };
}

function checkOutcome(document: Signed): Draft | undefined {
  const { file, noun, standard, signer, facts } = document;
  const { outcome, certificates, damagedCertificate } = facts;
  const invalid = (reason: string): Draft =>
    blame(RULE.INVALID, document, {
      message: `The ${noun}'s signature does not hold: ${reason}.`,
      symptomOf: { file },
    });
  const unchecked = (reason: string): Draft =>
    blame(RULE.UNCHECKED, document, { message: `The ${noun}'s signature was not checked: ${reason}.` });
  if (outcome.status === 'valid') return undefined;
  if (outcome.status === 'invalid') return invalid(outcome.reason);
  if (outcome.status === 'unchecked') return unchecked(outcome.reason);

  const hasLeaf = certificates.some((each) => !each.constraints?.authority || (signer && !disagreement(signer, each)));
  if (hasLeaf) return invalid('its value was changed, or was not made with the key of any certificate that it carries');
  if (damagedCertificate) return blame(RULE.CHAIN, document, damaged(document));
  if (standard === 'imf') return unchecked("it does not carry the signer's certificate");
  return blame(RULE.CHAIN, document, { message: `The ${noun}'s signature does not carry the signer's certificate.` });
}

function damaged({ file, noun, facts }: Signed): Omit<Particulars, 'file'> {
  const message = `A certificate in the ${noun}'s signature is damaged, and cannot be read.`;
  return { message, line: facts.damagedCertificate, symptomOf: { file } };
}

function chainFault(document: Signed, chain: Chain | undefined): Omit<Particulars, 'file'> | undefined {
  const { file, noun, standard, facts } = document;
  if (facts.damagedCertificate) return damaged(document);
  const gap = chain ? chain.gap : { absent: true, reason: 'it carries none' };
  // IMF does not ask for the whole chain, or for certificates at all.
  if (!gap || (gap.absent && standard === 'imf')) return undefined;
  return { message: `The certificates of the ${noun}'s signature do not chain: ${gap.reason}.`, symptomOf: { file } };
}

function* checkAlgorithms(document: Signed, standard: 'smpte' | 'interop'): Iterable<Draft> {
  const faults = [...algorithmFaults(document.facts, standard)];
  if (faults.length === 0) return;
  const reasons = listed(faults.map(({ reason }) => reason));
  yield blame(RULE.ALGORITHM, document, {
    message: `The ${document.noun}'s signature is not of the form that ${standard === 'smpte' ? 'SMPTE' : 'Interop'} asks for: ${reasons}.`,
    severity: faults.every(({ tolerated }) => tolerated) ? 'warning' : 'error',
  });
}

function* checkDates(document: Signed, certificates: Certificate[], now: Date): Iterable<Draft> {
  const written = textOf(document.root, 'IssueDate') ?? '';
  // With no time zone, the result must not depend on where it is checked.
  const zoned = /(Z|[+-]\d\d:\d\d)$/.test(written) ? written : `${written}Z`;
  const issued = /^\d{4}-/.test(written) ? Date.parse(zoned) : Number.NaN;
  const time = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('.000', '');
  const unfit = certificates.find(({ notBefore, notAfter }) => issued < notBefore || issued > notAfter);
  const lapsed = certificates.find(({ notAfter }) => notAfter < now.getTime());
  if (unfit) {
    const state =
      issued < unfit.notBefore ? `was not valid until ${time(unfit.notBefore)}` : `expired at ${time(unfit.notAfter)}`;
    const message = `The ${document.noun} was issued at ${time(issued)}, but the certificate ${shortName(unfit.subject)} ${state}.`;
    yield blame(RULE.EXPIRED, document, { message });
  } else if (lapsed) {
    const since = Number.isNaN(issued) ? '' : `, after the ${document.noun} was issued`;
    const message = `The certificate ${shortName(lapsed.subject)} expired at ${time(lapsed.notAfter)}${since}.`;
    yield blame(RULE.EXPIRED, document, { message, severity: 'info' });
  }
}

const trustedRoots = new WeakMap<string[], Certificate[]>();

/** Whether the links hold from the signer up to one of the trusted certificates, carried or not. */
function isTrusted({ signer, certificates }: SignatureFacts, trust: string[]): boolean {
  const roots = trustedRoots.get(trust) ?? trust.flatMap((pem) => readCertificate(pem) ?? []);
  trustedRoots.set(trust, roots);
  const chain = signer ? chainOf(signer, [...roots, ...certificates]).certificates : [];
  return chain.some(({ der }) => roots.some((root) => root.der === der));
}

/** Who signed each signed playlist and packing list. */
export function signatureSummaries(context: Context): SignatureSummary[] {
  return signables(context).flatMap(({ file, facts }) => {
    if (!facts) return [];
    const valid = facts.outcome.status === 'valid';
    const trusted = context.trust ? valid && isTrusted(facts, context.trust) : null;
    return [{ file, signer: facts.signer?.subject ?? null, valid, trusted }];
  });
}

export const signature: Subject = { rules: Object.values(RULE), check };
