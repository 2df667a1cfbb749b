// The drawings and tables of a package, for `verify` and `inspect` alike.

import type { AssetSummary, CompositionSummary, Finding, PackageReport } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { formatBytes } from '../../base/words.js';
import { assetKind, compositionFacts } from '../composition.js';
import { type Content, markup } from '../markup.js';
import { pictureText, soundText } from '../track.js';
import { compositionOutline, facts, joined, titleOf } from '../wording.js';
import { crossCheck } from './cross-check.js';
import { type Budget, factList, leftOut, note, pick, table } from './parts.js';
import { timeline } from './timeline.js';
import { bitRatePlot, findingMarks, partitionMap } from './track-file.js';

type Contents = Pick<PackageReport, 'compositions' | 'assets'>;

const MAX_COMPOSITIONS = 12;
const MAX_DRAWN_FILES = 24;
const MAX_LISTED_FILES = 100;
const MAX_KEY_IDS = 100;

function details(composition: CompositionSummary): Content {
  const { keyIds } = composition;
  const keys = facts(['KeyIds for a KDM', keyIds.slice(0, MAX_KEY_IDS).join(' ')]);
  return [factList([...compositionFacts(composition), ...keys]), leftOut(keyIds.length - MAX_KEY_IDS, 'KeyIds')];
}

export function compositionSections(
  { compositions, assets }: Contents,
  findings: Finding[],
  budget: Budget,
  inFull = false,
): Content {
  const byId = new Map(assets.map((asset) => [asset.id, asset]));
  const blamed = new Set(
    findings.flatMap(({ severity, file, assetId }) => (severity === 'error' ? [file, assetId] : [])),
  );
  const isBlamed = ({ file, reels }: CompositionSummary): boolean =>
    blamed.has(file) || reels.some(({ resources }) => resources.some(({ assetId }) => blamed.has(assetId ?? '')));
  const drawn = budget.draw(pick(compositions, MAX_COMPOSITIONS, isBlamed), (composition) => [
    markup`<h3>${titleOf(composition)} <small>${compositionOutline(composition)}</small></h3>\n`,
    inFull && details(composition),
    timeline(composition, findings),
    crossCheck(composition, byId, findings),
  ]);
  return [drawn, leftOut(compositions.length - drawn.length, 'compositions')];
}

function trackFileSection(asset: AssetSummary, findings: Finding[]): Content {
  const { track, partitions = [], size } = asset;
  const format = joined(', ', assetKind(asset), track && (pictureText(track) ?? soundText(track)));
  return [
    markup`<h4>${asset.path ?? asset.id} <small>${format}</small></h4>\n`,
    partitionMap([{ label: 'Partitions', size: size ?? 0, partitions, marks: findingMarks(findings) }], 'a finding'),
    track?.bitRate && bitRatePlot(track.bitRate, track.countedDuration),
  ];
}

export function fileSections({ assets }: Contents, findings: Finding[], budget: Budget): Content {
  const byAsset = groupBy(findings, ({ assetId, file }) => assetId ?? file);
  const findingsOf = ({ id, path }: AssetSummary): Finding[] =>
    [...(byAsset.get(id) ?? []), ...(byAsset.get(path ?? '') ?? [])].filter(({ file }) => file === path);
  const isBlamed = (asset: AssetSummary): boolean => findingsOf(asset).some(({ severity }) => severity !== 'info');
  const trackFiles = assets.filter(({ partitions }) => partitions?.length);
  const drawn = budget.draw(pick(trackFiles, MAX_DRAWN_FILES, isBlamed), (asset) =>
    trackFileSection(asset, findingsOf(asset)),
  );
  const listed = budget.isSpent ? [] : pick(assets, MAX_LISTED_FILES, isBlamed);
  const rows = listed.map(({ id, path, size, hash, journaledAt }) => [
    path ?? id,
    size === null ? 'not read' : formatBytes(size).replace(' ', '\u00a0'),
    [hash ? markup`<code>${hash}</code>` : 'not hashed', journaledAt && note(`From the journal: ${journaledAt}`)],
  ]);
  return [
    trackFiles.length > 0 && markup`<h3>Track files</h3>\n`,
    drawn,
    leftOut(trackFiles.length - drawn.length, 'track files'),
    assets.length > 0 && markup`<h3>Files as measured</h3>\n`,
    budget.draw([rows], (all) => table(['File', 'Size', 'Hash'], all)),
    leftOut(assets.length - listed.length, 'files'),
  ];
}
