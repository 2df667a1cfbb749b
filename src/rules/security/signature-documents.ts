// The documents whose signatures are checked for a package.

import type { Standard } from '../../api/verify.js';
import type { Document, Package } from '../../package/model.js';
import { resourcesOf } from '../../package/playback.js';
import { child, type XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import type { SignatureFacts } from '../../xml/signature/facts.js';
import { type Context, createFinding, type DocumentFinding, type FileLocation, type RawFinding } from '../rule.js';
import { collectKeyIds } from './kdm.js';
import { SIGNATURE_SIGNER } from './signature-rules.js';

/** A playlist or a packing list. */
export interface SignableDocument {
  file: string;
  /** The location of the original that it is in, if it is not the package's own. */
  ovLocation?: string;
  noun: string;
  standard: Standard;
  root: XmlElement;
  isForEncrypted: boolean;
  signer?: XmlElement;
  facts?: SignatureFacts;
}

export type SignedDocument = SignableDocument & { facts: SignatureFacts };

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

function detectStandard({ namespace }: XmlElement, ofPackage: Standard): Standard {
  if (namespace === NS.interopCpl || namespace === NS.interopPkl) return 'interop';
  if (namespace === NS.imfCpl2013 || namespace === NS.imfCpl2016 || namespace === NS.imfPkl) return 'imf';
  // The first IMF packages use ST 429-8's packing list too.
  return namespace === NS.smpteCpl || (namespace === NS.smptePkl && ofPackage !== 'imf') ? 'smpte' : ofPackage;
}

/** The root elements of the playlists that play encrypted assets, and of the lists in `owner` that list such assets. */
function findEncryptedDocuments({ compositions }: Package, owner: Package): Set<XmlElement | undefined> {
  const playlists = compositions.filter((composition) => collectKeyIds(composition).size > 0);
  const resources = playlists.flatMap(resourcesOf);
  const assetIds = new Set(resources.filter(({ keyId }) => keyId).map(({ trackFileId }) => trackFileId));
  const lists = owner.packingLists.filter(({ entries }) => entries.some(({ id }) => assetIds.has(id)));
  return new Set([...playlists.map(({ element }) => element), ...lists.map(({ document }) => document.xml.root)]);
}

/** The original's packing lists that have a borrowed asset. Its playlists are not used, so they are not checked. */
function findOvPackingLists(original: Package, { borrowed }: Context): Document[] {
  const assets = borrowed.get(original.location)?.filter((asset) => original.assets.get(asset.id) === asset);
  const paths = new Set(assets?.flatMap(({ pklEntries }) => pklEntries.map(({ pkl }) => pkl)));
  return original.documents.filter(({ path }) => paths.has(path));
}

function toSignables(owner: Package, documents: Document[], own: Package): SignableDocument[] {
  if (documents.length === 0) return [];
  const encrypted = findEncryptedDocuments(own, owner);
  const ovLocation = owner === own ? undefined : owner.location;
  return documents.flatMap(({ path: file, kind, xml: { root, signature: facts } }) => {
    if (!root || (kind !== 'cpl' && kind !== 'pkl')) return [];
    const noun = `${ovLocation ? "original's " : ''}${kind === 'cpl' ? 'playlist' : 'packing list'}`;
    const standard = detectStandard(root, owner.standard);
    const [isForEncrypted, signer] = [encrypted.has(root), child(root, 'Signer')];
    return { file, ovLocation, noun, standard, root, isForEncrypted, signer, facts };
  });
}

/** The package's own documents, and then those of its originals. */
export function listSignables(context: Context): SignableDocument[] {
  const { package: own, originals = [] } = context;
  return [
    ...toSignables(own, own.documents, own),
    ...originals.flatMap((original) => toSignables(original, findOvPackingLists(original, context), own)),
  ];
}

export function locateDocument({ file, ovLocation }: SignableDocument): FileLocation {
  return ovLocation === undefined ? { file } : { file, package: ovLocation };
}

/** Adds the document's file, the line of its signature, and the clause of its own standard. */
export function placeFinding(document: SignableDocument, { rule, ...details }: DocumentFinding): RawFinding {
  const { root, standard, facts } = document;
  const clause = CLAUSES[standard][rule === SIGNATURE_SIGNER ? 0 : 1];
  const own = root.name === 'PackingList' ? PACKING_LIST_STANDARDS[standard] : clause;
  const reference = CLAUSES.smpte.includes(rule.reference ?? '') ? own : rule.reference;
  return createFinding(rule, { ...locateDocument(document), line: facts?.line, reference, ...details });
}
