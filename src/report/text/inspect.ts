import type {
  AssetSummary,
  CompositionSummary,
  InspectReport,
  PackageInspection,
  ResourceSummary,
  TrackFileInspection,
} from '../../api/verify.js';
import { formatBytes, formatNumber, pluralize } from '../../base/words.js';
import { assetKind, compositionFacts, lanes, NOT_HERE, placed, resourceName } from '../composition.js';
import { signaturesText, trafficText } from '../coverage.js';
import { metadataTree } from '../metadata.js';
import { sharedStem, withoutStem } from '../names.js';
import { partitionStatus, trackFileFacts } from '../track.js';
import { inspectConclusion } from '../verdict.js';
import { capitalised, facts, joined, rateText, reelWord, STANDARD_NAMES, titleOf } from '../wording.js';
import { putActions, putRecord } from './findings.js';
import { type Column, Page, type TextStyle } from './page.js';

const MAX_PARTITIONS = 20;
const MAX_ROWS = 200;

const left = (heading: string): Column => ({ heading });
const right = (heading: string): Column => ({ heading, right: true });
const numberText = (value: number | null): string => (value === null ? '?' : formatNumber(value));

/** A long table loses its middle. */
function putTable(page: Page, columns: Column[], rows: string[][], most = MAX_ROWS): void {
  const hidden = rows.length - page.most(most);
  const gap = columns.map((_, i) => (i === 0 ? '...' : ''));
  page.table(columns, hidden > 0 ? [...rows.slice(0, most - 2), gap, ...rows.slice(-2)] : rows);
  if (hidden > 0)
    page.text(`${formatNumber(hidden)} of ${formatNumber(rows.length)} left out: --verbose lists all.`, 2, 'quiet');
}

function putTrackFile(page: Page, report: TrackFileInspection): void {
  page.blank();
  page.labelled('MXF file', report.location, { labelInk: 'strong' });
  page.facts(trackFileFacts(report));
  if (report.partitions.length > 0) {
    page.heading('Partitions');
    const rows = report.partitions.map((item) => [item.kind, formatNumber(item.offset), partitionStatus(item)]);
    putTable(page, [left('Kind'), right('Offset'), left('Status')], rows, MAX_PARTITIONS);
  }
  if (!report.metadata) return;
  page.heading('Header metadata');
  for (const { depth, name, value, isSet } of metadataTree(report.metadata)) {
    const indent = Math.min(2 * depth + 2, Math.floor(page.style.width / 2));
    if (value === undefined) page.text(name, indent, isSet ? 'strong' : undefined);
    else page.labelled(name, value, { indent });
  }
}

/** A long start that a package's file names share, which the tables give as `*`. */
type Stem = string | undefined;

/** The last cell of each row is a file name. */
function putFileTable(page: Page, columns: Column[], rows: string[][], stem: Stem): void {
  const shortened = rows.map((row) => row.with(-1, withoutStem(row.at(-1) ?? '', stem, '*')));
  putTable(page, [...columns, left('File')], shortened);
}

function playColumns({ entryPoint, duration, repeatCount, path }: ResourceSummary): string[] {
  return [
    formatNumber(entryPoint),
    numberText(duration) + (repeatCount > 1 ? ` x${repeatCount}` : ''),
    path ?? NOT_HERE,
  ];
}

const PLAY_COLUMNS = [right('Entry'), right('Duration')];

function putReels(page: Page, composition: CompositionSummary, stem: Stem): void {
  const resources = placed(composition);
  const rows = resources.map((resource, i) => {
    const isFirst = resources[i - 1]?.reel !== resource.reel;
    const start = isFirst ? [String(resource.reel), composition.reels[resource.reel - 1]?.timecode ?? ''] : ['', ''];
    return [...start, resourceName(resource), ...playColumns(resource)];
  });
  page.heading('Reels');
  putFileTable(page, [left('Reel'), left('Starts'), left('Asset'), ...PLAY_COLUMNS], rows, stem);
}

function putVirtualTracks(page: Page, composition: CompositionSummary, stem: Stem): void {
  for (const { label, track, resources } of lanes(composition)) {
    const rate = resources[0]?.editRate;
    page.heading(`Virtual track: ${label}`);
    page.text(joined(', ', track, rate && `edit rate ${rateText(rate)}`), 2);
    const rows = resources.map((item) => [String(item.reel), item.timecode ?? '', ...playColumns(item)]);
    putFileTable(page, [left('Segment'), left('Starts'), ...PLAY_COLUMNS], rows, stem);
  }
}

function putComposition(page: Page, composition: CompositionSummary, stem: Stem): void {
  const { standard, markers, keyIds } = composition;
  page.title(titleOf(composition));
  page.facts(compositionFacts(composition));
  (standard === 'imf' ? putVirtualTracks : putReels)(page, composition, stem);
  if (markers.length > 0) {
    page.heading('Markers');
    const rows = markers.map(({ reel, timecode, label }) => [String(reel), timecode ?? 'not played', label]);
    putTable(page, [left(capitalised(reelWord(standard))), left('Timecode'), left('Marker')], rows);
  }
  if (keyIds.length === 0) return;
  page.heading('KeyIds that a KDM must carry');
  const users = new Map(placed(composition).map((item) => [item.keyId, item]));
  for (const keyId of keyIds) {
    const user = users.get(keyId);
    page.labelled(keyId, user ? `${reelWord(standard)} ${user.reel} ${resourceName(user)}` : '', { indent: 2 });
  }
}

function formatOf(asset: AssetSummary): string {
  const { picture, sound } = asset.track ?? {};
  const channels = !!sound?.channels && pluralize(sound.channels, 'channel');
  return joined(', ', assetKind(asset), picture ? `${picture.width} x ${picture.height}` : channels);
}

function putAssets(page: Page, assets: AssetSummary[], stem: Stem): void {
  const name = ({ path, id }: AssetSummary): string => path ?? id;
  const size = (asset: AssetSummary): string => (asset.size === null ? 'not read' : formatBytes(asset.size));
  const sorted = assets.toSorted((a, b) => (name(a) < name(b) ? -1 : 1));
  const tracks = sorted.flatMap((asset) => (asset.track ? [[size(asset), formatOf(asset), name(asset)]] : []));
  const others = sorted.flatMap((asset) => (asset.track ? [] : [[size(asset), name(asset)]]));
  page.title('Assets');
  if (tracks.length > 0) putFileTable(page, [right('Size'), left('Essence')], tracks, stem);
  if (tracks.length > 0) page.blank();
  if (others.length > 0) putFileTable(page, [right('Size')], others, stem);
}

function putPackages(page: Page, { packages }: PackageInspection): void {
  for (const { location, standard, compositions, assets, signatures } of packages) {
    page.blank();
    page.labelled(STANDARD_NAMES[standard], location, { labelInk: 'strong' });
    const stem = page.style.verbose ? undefined : sharedStem(assets.map(({ path }) => path));
    page.facts(facts(['Signatures', signaturesText(signatures, false)], ['* stands for', stem]));
    for (const composition of compositions) putComposition(page, composition, stem);
    if (assets.length > 0) putAssets(page, assets, stem);
  }
}

export function inspectText(report: InspectReport, style: TextStyle): string {
  const page = new Page(style);
  if (report.kind === 'track-file') putTrackFile(page, report);
  else putPackages(page, report);
  putRecord(page, report.findings);
  putActions(page, report.findings);
  page.blank();
  page.facts(facts(['S3', trafficText(report.s3)]), 0);
  page.conclude(inspectConclusion(report));
  return page.toString();
}
