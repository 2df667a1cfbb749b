// Asset maps, volume indexes and packing lists.
import { NS } from '../namespaces.js';
import { type Model, type Schema, sequencesIn } from './types.js';
import {
  BASE64,
  BOOLEAN,
  COUNT,
  DATE_TIME,
  DIGEST,
  DIGEST_METHOD,
  INTEROP_TEXT,
  POSITIVE,
  STRING,
  signable,
  USER_TEXT,
  UUID,
} from './values.js';

export function assetMap(namespace: string): Schema {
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

export function volumeIndex(namespace: string): Schema {
  const reference = namespace === NS.smpteAssetMap ? 'ST 429-9' : 'Interop asset map';
  return { reference, root: sequencesIn(namespace)({ Index: POSITIVE }) };
}

export function packingList(namespace: string): Schema {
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
  return { reference, root: signable(namespace, root) };
}
