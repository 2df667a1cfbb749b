// Compares the asset map and the packing lists with each other, and with the files.

import { formatNumber, pluralize } from '../../base/words.js';
import type { Asset } from '../../package/model.js';
import { isAssetMapName, isImageOrFontName } from '../../package/names.js';
import { lineOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { hasUsableLists, locateAsset } from '../asset-facts.js';
import { findEntryCauses, findValueCauses, toBadCopyCauses, toCauses } from '../causes.js';
import { type Check, type Context, createFinding, ERROR, type RawFinding, type Rule, WARNING } from '../rule.js';

const ASSETMAP_MISSING: Rule = {
  code: 'assetmap.missing',
  severity: 'error',
  action: 'recopy',
  meaning: "A folder has a package's files but no asset map. They are matched by the Ids inside them, and verified.",
  reference: 'ST 429-9',
  remedy:
    'Copy ASSETMAP.xml (Interop: ASSETMAP) from the source, or rename it if it is there under another name. No server will ingest the package without it.',
};

const ASSETMAP_UNLISTED: Rule = {
  code: 'assetmap.unlisted',
  ...ERROR,
  meaning: 'A packing list has an asset that the asset map does not locate.',
  reference: 'ST 429-9',
  remedy: 'The asset map must be made again. It may be that of another delivery.',
};

const ASSETMAP_LENGTH: Rule = {
  code: 'assetmap.length',
  ...ERROR,
  meaning: "A chunk's Length is not the file's size, while the packing list's Size, if there is one, is.",
  reference: 'ST 429-9',
  remedy: 'The asset map must be made again. If the file is a packing list, it may have been edited: copy it again.',
};

const ASSETMAP_ENTRY: Rule = {
  code: 'assetmap.entry',
  ...ERROR,
  meaning:
    'The asset map gives one Id two paths, starts an asset at an Offset other than 0, or its PackingList flag is not on the packing lists and on them alone.',
  reference: 'ST 429-9',
  remedy: 'The asset map must be made again.',
};

const PKL_UNLISTED: Rule = {
  code: 'pkl.unlisted',
  ...ERROR,
  holdsForBadCopy: true,
  meaning:
    'A CPL, or a mapped asset that a CPL uses, is in no packing list, so a server will not ingest it. For a mapped file that nothing uses, this is info.',
  reference: 'ST 429-8',
  remedy: 'The package must be made again.',
};

const PKL_TYPE: Rule = {
  code: 'pkl.type',
  ...WARNING,
  meaning: "A packing list's Type is empty, or does not fit the file.",
  reference: 'ST 429-8',
  remedy: 'Some servers choose how to ingest a file by its Type. Have the packing list corrected.',
};

const CPL_ABSENT: Rule = {
  code: 'cpl.absent',
  ...WARNING,
  meaning: 'The package has no CPL, so there is nothing to play.',
  reference: 'ST 429-8',
  remedy: 'A package of assets alone is allowed. If a composition was intended, the package must be made again.',
};

function* checkAssetMap({ package: model }: Context): Generator<RawFinding> {
  const { assetMap, documents, failures, listing } = model;
  const path = assetMap?.document.path;
  const maps = assetMap ? [assetMap.document] : documents.filter(({ kind }) => kind === 'asset-map');
  const expected = model.standard === 'interop' ? 'ASSETMAP' : 'ASSETMAP.xml';
  if (maps[0] && !maps.some((each) => isAssetMapName(each.path))) {
    const actual = maps[0].path;
    const message = `The asset map is named ${actual}, where no server will look for it. Rename it ${expected}.`;
    // The two names suggest a rename, which would not repair a malformed asset map.
    yield createFinding(ASSETMAP_MISSING, { file: actual, message, ...(maps[0].xml.root && { expected, actual }) });
  }
  const reported = maps.length > 0 || failures.some((each) => isAssetMapName(each.path));
  if (!assetMap && !reported && !model.isTrackFile) {
    const named = [...listing.keys()].find(isAssetMapName);
    const what = named ? `${named} is not an asset map` : 'The package has no asset map';
    const message = `${what}. Its files were matched by the Ids inside them, where they have one.`;
    yield createFinding(ASSETMAP_MISSING, { file: named ?? expected, message });
  }
  for (const { id, chunks, element } of assetMap?.entries ?? []) {
    const [first, again] = [model.assets.get(id)?.assetMapEntry?.chunks[0]?.path, chunks[0]?.path];
    if (path === undefined || first === undefined || first === again) continue;
    const message = `The asset map puts ${id} both at ${first} and at ${again}. Only the first was checked.`;
    yield createFinding(ASSETMAP_ENTRY, { file: path, line: element.line, assetId: id, message });
  }
}

function* checkMapping(context: Context, asset: Asset, map: string): Generator<RawFinding> {
  const { id: assetId, assetMapEntry: entry, pklEntries, resolution, document } = asset;
  const name = locateAsset(context, asset).file;
  const chunk = entry?.chunks[0];
  if (!entry || !chunk?.path) {
    const message = entry
      ? `The asset map gives no path for ${assetId}.`
      : `${pklEntries[0]?.pkl} lists ${name === assetId ? assetId : `${name} (${assetId})`}, but the asset map does not.`;
    const causedBy = [...findEntryCauses(context.package.assetMap), ...findValueCauses(UUID, assetId)];
    yield createFinding(ASSETMAP_UNLISTED, { file: map, assetId, line: entry?.element.line, message, causedBy });
    return;
  }
  if (resolution?.status !== 'found' || context.results.get(assetId)?.failure) return;
  const actual = resolution.file.size;
  const expected = chunk.length ?? actual;
  if (expected !== actual && pklEntries.every(({ size }) => (size ?? actual) === actual)) {
    const message = `The asset map says that ${name} has ${pluralize(expected, 'byte')}, but it has ${formatNumber(actual)}.`;
    const line = lineOf(chunk.element, 'Length');
    yield createFinding(ASSETMAP_LENGTH, { file: map, line, assetId, message, expected, actual });
  }
  if (chunk.offset) {
    const message = `The asset map puts the only chunk of ${name} at Offset ${formatNumber(chunk.offset)}, so the asset lacks its start.`;
    yield createFinding(ASSETMAP_ENTRY, { file: map, line: lineOf(chunk.element, 'Offset'), assetId, message });
  }
  if (entry.packingList !== (document?.kind === 'pkl')) {
    const message = entry.packingList
      ? `The asset map marks ${name} as a packing list, which it is not.`
      : `The asset map does not mark ${name} as a packing list, so a server will not find it.`;
    const causedBy = findEntryCauses(context.package.assetMap);
    yield createFinding(ASSETMAP_ENTRY, { file: map, line: entry.element.line, assetId, message, causedBy });
  }
}

function* checkListing(context: Context, map: string): Generator<RawFinding> {
  const { assets, packingLists, partial } = context.package;
  if (!hasUsableLists(context.package)) return;
  if (packingLists.length === 0 && !partial) {
    const message = 'The package has no packing list, so a server will ingest none of it.';
    yield createFinding(PKL_UNLISTED, { file: map, message, causedBy: findEntryCauses(context.package.assetMap) });
    return;
  }
  for (const asset of assets.values()) {
    if (asset.pklEntries.length > 0 || asset.document?.kind === 'pkl' || asset.resolution?.status !== 'found') continue;
    const location = locateAsset(context, asset);
    const needed = context.uses.has(asset.id) || asset.document?.kind === 'cpl';
    const message = `${location.file} is in the asset map but in no packing list, so a server will not ingest it.`;
    yield createFinding(PKL_UNLISTED, {
      ...location,
      severity: needed ? 'error' : 'info',
      message: needed ? message : `${message} No CPL uses it.`,
      causedBy: findEntryCauses(context.package.assetMap, ...packingLists),
    });
  }
}

function* checkPlaylists(context: Context): Generator<RawFinding> {
  const { assetMap, assets, packingLists, compositions, documents, partial, isTrackFile } = context.package;
  if (!assetMap || isTrackFile || !hasUsableLists(context.package) || (packingLists.length === 0 && !partial)) return;
  const stored = new Set([...assets.values()].map(({ resolution }) => resolution?.path));
  for (const { path } of compositions.filter(({ path }) => !stored.has(path))) {
    const message = `${path} is in neither the asset map nor a packing list.`;
    yield createFinding(PKL_UNLISTED, { file: path, message });
  }
  const allRead = [...assets.values()].every(({ resolution }) => resolution?.status === 'found');
  if (!allRead || documents.some(({ kind }) => kind === 'cpl')) return;
  const file = packingLists[0]?.document.path ?? assetMap.document.path;
  const causedBy = findEntryCauses(assetMap);
  yield createFinding(CPL_ABSENT, { file, message: 'The package has no CPL, so there is nothing to play.', causedBy });
}

/** Loose files need no packing list. But if a CPL is in one, the assets that it plays must be in one too. */
function* checkLooseListing(context: Context): Generator<RawFinding> {
  const { assets } = context.package;
  if (!hasUsableLists(context.package)) return;
  for (const [id, uses] of context.uses) {
    const asset = assets.get(id);
    const isDelivered = uses.some(({ composition }) => assets.get(composition.id ?? '')?.pklEntries.length);
    if (!asset || asset.pklEntries.length > 0 || !isDelivered) continue;
    const location = locateAsset(context, asset);
    const message = `${location.file} is in no packing list, so a server will not ingest it.`;
    yield createFinding(PKL_UNLISTED, { ...location, message, causedBy: toCauses(ASSETMAP_MISSING.code) });
  }
}

/** What the file is, if its Type says otherwise. */
function findTypeMismatch({ results }: Context, asset: Asset, type: string): string | undefined {
  const { id, document, content, resolution } = asset;
  const mxf = results.get(id)?.facts?.mxf;
  const essence = mxf?.header?.track?.essence;
  const kind = /asdcpKind\s*=\s*"?(\w+)/i.exec(type)?.[1]?.toLowerCase();
  if (essence) {
    const fits = {
      picture: essence.endsWith('picture'),
      sound: essence === 'sound',
      cpl: false,
      subtitle: essence === 'timed-text',
    };
    const wrongKind = Object.entries(fits).some(([name, ok]) => name === kind && !ok);
    return !/mxf/i.test(type) || wrongKind ? `a track file of ${essence.replace('-', ' ')}` : undefined;
  }
  if (document?.xml.root && (document.kind === 'cpl' || document.kind === 'subtitle')) {
    const what = document.kind === 'cpl' ? 'a CPL' : 'a subtitle document';
    return !/xml/i.test(type) || (kind !== undefined && kind !== document.kind && kind !== 'closedcaption')
      ? what
      : undefined;
  }
  if (content === 'other' && isImageOrFontName(resolution?.path ?? '') && /mxf|xml/i.test(type))
    return 'an image or a font';
  return content === 'xml' && document?.xml.root && /mxf|png|ttf|font/i.test(type) ? 'an XML document' : undefined;
}

export const LISTS_CHECK: Check = {
  rules: [ASSETMAP_MISSING, ASSETMAP_UNLISTED, ASSETMAP_LENGTH, ASSETMAP_ENTRY, PKL_UNLISTED, PKL_TYPE],
  *run(context) {
    const { assetMap, assets } = context.package;
    yield* checkAssetMap(context);
    for (const asset of assets.values()) {
      if (assetMap) yield* checkMapping(context, asset, assetMap.document.path);
      const location = locateAsset(context, asset);
      for (const entry of asset.pklEntries) {
        const is = entry.type && findTypeMismatch(context, asset, entry.type);
        if (!is && entry.type !== '') continue;
        const message = `The packing list gives ${location.file} ${is ? `the Type ${entry.type}, but it is ${is}` : 'an empty Type'}.`;
        yield createFinding(PKL_TYPE, {
          file: entry.pkl,
          line: lineOf(entry.element, 'Type'),
          assetId: asset.id,
          message,
          expected: entry.type,
          causedBy: toBadCopyCauses(location),
        });
      }
    }
    yield* assetMap ? checkListing(context, assetMap.document.path) : checkLooseListing(context);
  },
};

export const LISTED_PLAYLISTS_CHECK: Check = { rules: [CPL_ABSENT], run: checkPlaylists };
