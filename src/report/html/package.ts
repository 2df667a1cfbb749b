// The drawings and tables of a package, for `verify` and `inspect` alike.

import type { AssetSummary, CompositionSummary, Finding, PackageReport } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatBytes } from '../../base/words.js';
import { describeComposition } from '../composition.js';
import { type Fragment, markup } from '../markup.js';
import { describeInspected, describeScreening } from '../screening.js';
import { formatAssetKind, formatPicture, formatSound } from '../track-file.js';
import { compareNames, joinPhrases, titleOf, toFacts } from '../wording.js';
import { renderAnalysis, renderStrip } from './analysis.js';
import { markFindings, renderBitRate, renderPartitions } from './charts.js';
import { renderCrossCheck } from './cross-check.js';
import { noteOmitted, type PageBudget, pick, renderFacts, renderNote, renderTable } from './parts.js';
import { renderTimeline } from './timeline.js';

type Contents = Pick<PackageReport, 'compositions' | 'assets'>;

const MAX_COMPOSITIONS = 12;
const MAX_DRAWN_FILES = 24;
const MAX_LISTED_FILES = 100;
const MAX_KEY_IDS = 100;

function renderDetails(composition: CompositionSummary): Fragment {
  const { keyIds } = composition;
  const keys = toFacts(['KeyIds for a KDM', keyIds.slice(0, MAX_KEY_IDS).join(' ')]);
  const facts = [...describeInspected(composition), ...describeComposition(composition), ...keys];
  return [renderFacts(facts), noteOmitted(keyIds.length - MAX_KEY_IDS, 'KeyIds')];
}

export function renderCompositions(
  { compositions, assets }: Contents,
  findings: Finding[],
  budget: PageBudget,
  inFull = false,
): Fragment {
  const byId = new Map(assets.map((asset) => [asset.id, asset]));
  const errors = findings.filter(({ severity }) => severity === 'error');
  const faulty = new Set(errors.flatMap(({ file, assetId }) => [file, assetId]));
  const isBlamed = ({ file, reels }: CompositionSummary): boolean =>
    faulty.has(file) || reels.some(({ resources }) => resources.some(({ assetId }) => faulty.has(assetId ?? '')));
  const drawn = budget.draw(pick(compositions, MAX_COMPOSITIONS, isBlamed), (composition) => [
    markup`<h3>${titleOf(composition)}</h3>\n`,
    inFull ? renderDetails(composition) : renderFacts(describeScreening(composition)),
    renderStrip(composition),
    renderTimeline(composition, byId, findings),
    renderAnalysis(composition),
    renderCrossCheck(composition, byId, findings),
  ]);
  return [drawn, noteOmitted(compositions.length - drawn.length, 'compositions')];
}

function renderTrackFile(asset: AssetSummary, findings: Finding[]): Fragment {
  const { track, partitions = [], size } = asset;
  const map = { label: 'Partitions', size: size ?? 0, partitions, marks: markFindings(findings) };
  const format = joinPhrases(formatAssetKind(asset), track && (formatPicture(track) ?? formatSound(track)));
  return [
    markup`<h4>${asset.path ?? asset.id} <small>${format}</small></h4>\n`,
    renderPartitions([map], 'a finding'),
    track?.bitRate && renderBitRate(track.bitRate, track.countedDuration),
  ];
}

export function renderFiles(contents: Contents, findings: Finding[], budget: PageBudget): Fragment {
  const assets = contents.assets.toSorted((a, b) => compareNames(a.path ?? a.id, b.path ?? b.id));
  const byAsset = groupBy(findings, ({ assetId, file }) => assetId ?? file);
  const findingsOf = ({ id, path }: AssetSummary): Finding[] =>
    [...(byAsset.get(id) ?? []), ...(byAsset.get(path ?? '') ?? [])].filter(({ file }) => file === path);
  const isBlamed = (asset: AssetSummary): boolean => findingsOf(asset).some(({ severity }) => severity !== 'info');
  const trackFiles = assets.filter(({ partitions }) => partitions?.length);
  const drawn = budget.draw(pick(trackFiles, MAX_DRAWN_FILES, isBlamed), (asset) =>
    renderTrackFile(asset, findingsOf(asset)),
  );
  const listed = budget.isSpent ? [] : pick(assets, MAX_LISTED_FILES, isBlamed);
  const rows = listed.map(({ id, path, size, hash, journaledAt }) => [
    path ?? id,
    size === null ? 'not read' : formatBytes(size).replace(' ', '\u00a0'),
    [hash ? markup`<code>${hash}</code>` : 'not hashed', journaledAt && renderNote(`From the journal: ${journaledAt}`)],
  ]);
  return [
    trackFiles.length > 0 && markup`<h3>Track files</h3>\n`,
    drawn,
    noteOmitted(trackFiles.length - drawn.length, 'track files'),
    assets.length > 0 && markup`<h3>Files as measured</h3>\n`,
    budget.draw([rows], (all) => renderTable(['File', 'Size', 'Hash'], all)),
    noteOmitted(assets.length - listed.length, 'files'),
  ];
}
