import type { XmlElement } from '../element.js';
import { NS } from '../namespaces.js';
import { dcpPlaylist } from './dcp.js';
import { imfPlaylist } from './imf.js';
import { assetMap, packingList, volumeIndex } from './packing.js';
import type { Schema } from './types.js';

const ROOTS: [name: string, namespaces: string[], build: (namespace: string) => Schema][] = [
  ['AssetMap', [NS.smpteAssetMap, NS.interopAssetMap], assetMap],
  ['VolumeIndex', [NS.smpteAssetMap, NS.interopAssetMap, NS.interopVolume], volumeIndex],
  ['PackingList', [NS.smptePkl, NS.interopPkl, NS.imfPkl], packingList],
  ['CompositionPlaylist', [NS.smpteCpl, NS.interopCpl], dcpPlaylist],
  ['CompositionPlaylist', [NS.imfCpl2013, NS.imfCpl2016], imfPlaylist],
];

const built = new Map<string, Schema>();

/** The content model for a root element, built when it is first needed. */
export function schemaOf({ namespace, name }: XmlElement): Schema | undefined {
  const key = `{${namespace}}${name}`;
  const build = ROOTS.find(([root, namespaces]) => root === name && namespaces.includes(namespace))?.[2];
  if (build && !built.has(key)) built.set(key, build(namespace));
  return built.get(key);
}

/** The namespaces in which a root element of this name is known. */
export function namespacesOf(name: string): string[] {
  return ROOTS.flatMap(([root, namespaces]) => (root === name ? namespaces : []));
}

/** The root element that a namespace is for. */
export function rootNameIn(namespace: string): string | undefined {
  return ROOTS.find(([, namespaces]) => namespaces.includes(namespace))?.[0];
}
