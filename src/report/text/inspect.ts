import type {
  AssetSummary,
  CompositionSummary,
  InspectReport,
  PackageInspection,
  ResourceSummary,
  SubtitleSummary,
  TrackFileInspection,
} from '../../api/verify.js';
import { formatBytes, formatNumber, pluralize } from '../../base/words.js';
import { describeComposition, groupByTrack, listResources, NOT_HERE, nameResource } from '../composition.js';
import { formatSignatures, formatTraffic } from '../coverage.js';
import { describeKdm } from '../kdm.js';
import { Remedies, type RemedySource } from '../remedies.js';
import { describeInspected } from '../screening.js';
import { elideStem, findSharedStem } from '../short-names.js';
import { CUE_HEADINGS, describeSubtitle, formatSubtitleBriefly, toCueRow } from '../subtitle.js';
import { describeTrackFile, formatAssetKind, toPartitionRow, walkMetadata } from '../track-file.js';
import { concludeInspect } from '../verdict.js';
import {
  capitalize,
  compareNames,
  formatRate,
  joinPhrases,
  nameReel,
  STANDARD_NAMES,
  titleOf,
  toFacts,
} from '../wording.js';
import { putFindings } from './findings.js';
import { type Column, TextPage, type TextStyle } from './page.js';

const MAX_PARTITIONS = 20;
const MAX_ROWS = 200;
/** Of each document in a package: enough to see its language, and that it is this reel's. */
const MAX_CUES = 4;

const left = (heading: string): Column => ({ heading });
const right = (heading: string): Column => ({ heading, right: true });
const formatCount = (value: number | null): string => (value === null ? '?' : formatNumber(value));

/** A long table loses its middle. */
function putTable(page: TextPage, columns: Column[], rows: string[][], max = MAX_ROWS): void {
  const hidden = rows.length - page.limit(max);
  const gap = columns.map((_, i) => (i === 0 ? '...' : ''));
  page.table(columns, hidden > 0 ? [...rows.slice(0, max - 2), gap, ...rows.slice(-2)] : rows);
  if (hidden > 0)
    page.text(`${formatNumber(hidden)} of ${formatNumber(rows.length)} left out: --verbose lists all.`, 2, 'quiet');
}

function putCues(page: TextPage, { cues }: SubtitleSummary, max: number): void {
  if (cues.length > 0) putTable(page, CUE_HEADINGS.map(left), cues.map(toCueRow), max);
}

/** One document by itself is listed whole. */
function putSubtitle(page: TextPage, subtitle: SubtitleSummary): void {
  page.facts(describeSubtitle(subtitle));
  page.blank();
  putCues(page, subtitle, Number.POSITIVE_INFINITY);
}

function putTrackFile(page: TextPage, report: TrackFileInspection): void {
  page.blank();
  page.named('MXF file', report.location, 'strong');
  page.facts(describeTrackFile(report));
  if (report.partitions.length > 0) {
    page.heading('Partitions');
    const rows = report.partitions.map(toPartitionRow);
    putTable(page, [left('Kind'), right('Offset'), left('Status')], rows, MAX_PARTITIONS);
  }
  if (report.subtitle) {
    page.heading('Subtitles');
    putSubtitle(page, report.subtitle);
  }
  if (!report.metadata) return;
  page.heading('Header metadata');
  for (const { depth, name, value, isSet } of walkMetadata(report.metadata)) {
    const indent = Math.min(2 * depth + 2, Math.floor(page.style.width / 2));
    if (value === undefined) page.text(name, indent, isSet ? 'strong' : undefined);
    else page.labelled(name, value, { indent });
  }
}

/** A long start that a package's file names share, which the tables of reels give as `*`. */
type Stem = string | undefined;

/** The last cell of each row is a file name. */
function putFileTable(page: TextPage, columns: Column[], rows: string[][], stem: Stem): void {
  const shortened = rows.map((row) => row.with(-1, elideStem(row.at(-1) ?? '', stem, '*')));
  putTable(page, [...columns, left('File')], shortened);
}

function toPlayCells({ entryPoint, duration, repeatCount, path }: ResourceSummary): string[] {
  const repeats = repeatCount > 1 ? ` x${repeatCount}` : '';
  return [formatNumber(entryPoint), formatCount(duration) + repeats, path ?? NOT_HERE];
}

const PLAY_COLUMNS = [right('Entry'), right('Duration')];

function putReels(page: TextPage, composition: CompositionSummary, stem: Stem): void {
  const resources = listResources(composition);
  const rows = resources.map((resource, i) => {
    const isFirst = resources[i - 1]?.reel !== resource.reel;
    const start = isFirst ? [String(resource.reel), composition.reels[resource.reel - 1]?.timecode ?? ''] : ['', ''];
    return [...start, nameResource(resource), ...toPlayCells(resource)];
  });
  page.heading('Reels');
  putFileTable(page, [left('Reel'), left('Starts'), left('Asset'), ...PLAY_COLUMNS], rows, stem);
}

function putVirtualTracks(page: TextPage, composition: CompositionSummary, stem: Stem): void {
  for (const { label, track, resources } of groupByTrack(composition)) {
    const rate = resources[0]?.editRate;
    page.heading(`Virtual track: ${label}`);
    page.text(joinPhrases(track, rate && `edit rate ${formatRate(rate)}`), 2);
    const rows = resources.map((item) => [String(item.reel), item.timecode ?? '', ...toPlayCells(item)]);
    putFileTable(page, [left('Segment'), left('Starts'), ...PLAY_COLUMNS], rows, stem);
  }
}

function putComposition(page: TextPage, composition: CompositionSummary, stem: Stem): void {
  const { standard, markers, keyIds } = composition;
  page.title(titleOf(composition));
  page.facts([...describeInspected(composition), ...describeComposition(composition)]);
  (standard === 'imf' ? putVirtualTracks : putReels)(page, composition, stem);
  if (markers.length > 0) {
    page.heading('Markers');
    const rows = markers.map(({ reel, timecode, label }) => [String(reel), timecode ?? 'not played', label]);
    putTable(page, [left(capitalize(nameReel(standard))), left('Timecode'), left('Marker')], rows);
  }
  if (keyIds.length === 0) return;
  page.heading('KeyIds that a KDM must carry');
  const users = new Map(listResources(composition).map((item) => [item.keyId, item]));
  for (const keyId of keyIds) {
    const user = users.get(keyId);
    page.labelled(keyId, user ? `${nameReel(standard)} ${user.reel} ${nameResource(user)}` : '', { indent: 2 });
  }
}

function formatEssence(asset: AssetSummary): string {
  const { picture, sound } = asset.track ?? {};
  const channels = !!sound?.channels && pluralize(sound.channels, 'channel');
  return joinPhrases(formatAssetKind(asset), picture ? `${picture.width} x ${picture.height}` : channels);
}

function putAssets(page: TextPage, assets: AssetSummary[]): void {
  const name = ({ path, id }: AssetSummary): string => path ?? id;
  const size = (asset: AssetSummary): string => (asset.size === null ? 'not read' : formatBytes(asset.size));
  const sorted = assets.toSorted((a, b) => compareNames(name(a), name(b)));
  const tracks = sorted.flatMap((asset) => (asset.track ? [[size(asset), formatEssence(asset), name(asset)]] : []));
  const others = sorted.flatMap((asset) => (asset.track ? [] : [[size(asset), name(asset)]]));
  page.title('Assets');
  if (tracks.length > 0) putTable(page, [right('Size'), left('Essence'), left('File')], tracks);
  if (tracks.length > 0) page.blank();
  if (others.length > 0) putTable(page, [right('Size'), left('File')], others);
  for (const asset of sorted) {
    if (!asset.subtitle) continue;
    page.blank();
    page.row('Subtitles', 'strong', name(asset), formatSubtitleBriefly(asset.subtitle));
    putCues(page, asset.subtitle, MAX_CUES);
  }
}

function putPackages(
  page: TextPage,
  { packages, subtitle, kdms = [], location: file, createdAt }: PackageInspection,
): void {
  if (subtitle) {
    page.named('Subtitles', file, 'strong');
    putSubtitle(page, subtitle);
  }
  for (const kdm of kdms) {
    page.blank();
    page.named('KDM', kdm.file, 'strong');
    page.facts(describeKdm(kdm, createdAt));
    if (page.style.verbose) for (const { id, type } of kdm.keys) page.labelled(type ?? 'Key', id, { indent: 4 });
  }
  for (const { location, standard, compositions, assets, signatures } of packages) {
    page.blank();
    page.named(STANDARD_NAMES[standard], location, 'strong');
    const stem = page.style.verbose ? undefined : findSharedStem(assets.map(({ path }) => path));
    page.facts(toFacts(['Signatures', formatSignatures(signatures, false)], ['* stands for', stem]));
    for (const composition of compositions) putComposition(page, composition, stem);
    if (assets.length > 0) putAssets(page, assets);
  }
}

export function renderInspectText(report: InspectReport, style: TextStyle, rules?: RemedySource): string {
  const page = new TextPage(style);
  if (report.kind === 'track-file') putTrackFile(page, report);
  else putPackages(page, report);
  putFindings(page, report.findings, undefined, new Remedies(rules));
  page.blank();
  page.facts(toFacts(['S3', formatTraffic(report.s3)]), 0);
  page.conclude(concludeInspect(report));
  return page.toString();
}
