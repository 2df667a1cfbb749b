// The content model of each root element. The playlists' models have files of their own.
import type { XmlElement } from '../element.js';
import { NS } from '../namespaces.js';
import { createDcpCplSchema } from './dcp.js';
import { createImfCplSchema } from './imf.js';
import { type Model, type Schema, sequencesIn } from './types.js';
import {
  allowSignature,
  BASE64,
  BOOLEAN,
  COUNT,
  DATE_TIME,
  DIGEST,
  DIGEST_METHOD,
  INTEROP_TEXT,
  POSITIVE,
  STRING,
  USER_TEXT,
  UUID,
} from './values.js';

const ROOTS: [name: string, namespaces: string[], build: (namespace: string) => Schema][] = [
  ['AssetMap', [NS.smpteAssetMap, NS.interopAssetMap], createAssetMapSchema],
  ['VolumeIndex', [NS.smpteAssetMap, NS.interopAssetMap, NS.interopVolume], createVolumeIndexSchema],
  ['PackingList', [NS.smptePkl, NS.interopPkl, NS.imfPkl], createPklSchema],
  ['CompositionPlaylist', [NS.smpteCpl, NS.interopCpl], createDcpCplSchema],
  ['CompositionPlaylist', [NS.imfCpl2013, NS.imfCpl2016], createImfCplSchema],
];

const built = new Map<string, Schema>();

/** The content model for a root element, built when it is first needed. */
export function findSchema({ namespace, name }: XmlElement): Schema | undefined {
  const key = `{${namespace}}${name}`;
  const build = ROOTS.find(([root, namespaces]) => root === name && namespaces.includes(namespace))?.[2];
  if (build && !built.has(key)) built.set(key, build(namespace));
  return built.get(key);
}

/** The namespaces in which a root element of this name is known. */
export function listNamespaces(name: string): string[] {
  return ROOTS.flatMap(([root, namespaces]) => (root === name ? namespaces : []));
}

/** The root element that a namespace is for. */
export function findRootName(namespace: string): string | undefined {
  return ROOTS.find(([, namespaces]) => namespaces.includes(namespace))?.[0];
}

function createAssetMapSchema(namespace: string): Schema {
  const interop = namespace === NS.interopAssetMap;
  const sequence = sequencesIn(namespace);
  const userText = interop ? INTEROP_TEXT : USER_TEXT;
  const chunk = sequence({ Path: STRING, 'VolumeIndex?': POSITIVE, 'Offset?': COUNT, 'Length?': POSITIVE });
  const asset = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    'PackingList?': interop ? 'anything' : BOOLEAN,
    ChunkList: sequence({ 'Chunk+': chunk }),
  });
  const issue = { VolumeCount: POSITIVE, IssueDate: DATE_TIME, Issuer: userText };
  const root = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    ...(interop ? { ...issue, Creator: userText } : { Creator: userText, ...issue }),
    AssetList: sequence({ 'Asset+': asset }),
  });
  return { reference: interop ? 'Interop asset map' : 'ST 429-9', root: { ...root, anyOrder: true } };
}

function createVolumeIndexSchema(namespace: string): Schema {
  const reference = namespace === NS.smpteAssetMap ? 'ST 429-9' : 'Interop asset map';
  return { reference, root: sequencesIn(namespace)({ Index: POSITIVE }) };
}

function createPklSchema(namespace: string): Schema {
  const interop = namespace === NS.interopPkl;
  const imf = namespace === NS.imfPkl;
  const sequence = sequencesIn(namespace);
  const userText = interop ? INTEROP_TEXT : USER_TEXT;
  const algorithm: Record<string, Model> = imf ? { HashAlgorithm: DIGEST_METHOD } : {};
  const asset = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    [interop ? 'Hash?' : 'Hash']: interop ? BASE64 : DIGEST,
    Size: POSITIVE,
    Type: STRING,
    'OriginalFileName?': userText,
    ...algorithm,
  });
  const root = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    'IconId?': UUID,
    IssueDate: DATE_TIME,
    Issuer: userText,
    Creator: userText,
    'GroupId?': UUID,
    AssetList: sequence({ 'Asset+': asset }),
  });
  const reference = interop ? 'Interop packing list' : imf ? 'ST 2067-2' : 'ST 429-8';
  return { reference, root: allowSignature(namespace, root) };
}
