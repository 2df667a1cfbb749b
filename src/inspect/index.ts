import type { KlvPacket } from '../../klv/parser.js';
import type { InspectedPacket, InspectOptions } from '../api/options.js';
import type {
  CompositionSummary,
  Finding,
  InspectReport,
  PackageInspection,
  PackageReport,
  TrackFileInspection,
} from '../api/verify.js';
import { omitUndefined } from '../base/collections.js';
import { ReelcheckError } from '../base/errors.js';
import { createStamp } from '../base/stamp.js';
import { KDM_ROOT } from '../keys/kdm.js';
import { PACKET_NAMES, type PacketKind } from '../mxf/keys.js';
import { findSetName } from '../mxf/metadata/index.js';
import { partitionKindOf } from '../mxf/partition.js';
import { isOpAtom } from '../mxf/pattern.js';
import { type Discovery, locate, NoPackageError, sniffFile } from '../package/find.js';
import { readRootName, SNIFF_LENGTH } from '../package/sniff.js';
import { NEEDED_ANALYSERS } from '../rules/index.js';
import { filterFindings } from '../rules/judge.js';
import { claimsCinema } from '../rules/track-file/cinema.js';
import { checkTrackFile } from '../rules/track-file/index.js';
import { type ContentKeys, readWrappedDocument, type ScanJob, type Scanner } from '../scan/job.js';
import type { Run } from '../scan/run.js';
import { runScan } from '../scan/scan.js';
import { baseName, normalizeLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { StoredFile } from '../storage/types.js';
import { searchLocations, verifyPackages } from '../verify/index.js';
import { summarizeTrack } from '../verify/summary.js';
import { inspectKdms } from './kdm.js';
import { inspectSubtitle, inspectWrapped } from './subtitle.js';

const DESCRIPTIONS = { ...PACKET_NAMES, 'system-item': 'system item', stream: 'generic stream element' };

function describePacket(
  { offset, key, length }: KlvPacket,
  kind: PacketKind,
  editUnit: number | undefined,
): InspectedPacket {
  const description =
    kind === 'partition'
      ? `${partitionKindOf(key)} partition pack`
      : (DESCRIPTIONS[kind] ?? findSetName(key) ?? 'unknown');
  return editUnit === undefined ? { offset, key, length, description } : { offset, key, length, description, editUnit };
}

/** One file gains nothing from a thread, and here its packets can be handed over as they are read. */
async function inspectTrackFile(
  { storage, progress }: Run,
  file: StoredFile,
  options: InspectOptions,
  keys: ContentKeys | undefined,
): Promise<TrackFileInspection> {
  const { quick, metadata, onPacket } = options;
  const job: ScanJob = {
    file,
    depth: quick ? 'quick' : 'full',
    algorithms: ['sha1'],
    mxf: true,
    analysers: NEEDED_ANALYSERS,
    metadata,
  };
  const { onBytes } = progress.file(file.location, quick ? 0 : file.size);
  const { facts, failure } = await runScan(job, storage, {
    keys,
    onPacket: onPacket && ((...packet) => onPacket(describePacket(...packet))),
    onBlock: (block) => onBytes(block.length),
  });
  if (!facts?.mxf) throw new ReelcheckError(`Cannot read ${file.location}: ${failure?.message}.`);
  const { mxf, hashes } = facts;
  const location = { file: baseName(file.location), assetId: mxf.header?.track?.id };
  const text = readWrappedDocument(mxf, keys);
  const { subtitle, findings = [] } = text ? await inspectWrapped(text, location) : {};
  const isImf = mxf.operationalPattern !== undefined && !isOpAtom(mxf.operationalPattern);
  const raw = [
    ...checkTrackFile({ mxf, location, isDcp: claimsCinema(mxf), expectsKey: !!keys }),
    ...(isImf ? (await import('../rules/imf/track-file.js')).checkImfTrackFile(mxf, location) : []),
    ...findings,
  ];
  return omitUndefined({
    reportVersion: 1,
    ...createStamp(),
    kind: 'track-file',
    location: file.location,
    size: file.size,
    hash: hashes.sha1 ?? null,
    track: summarizeTrack(mxf) ?? null,
    partitions: mxf.partitions,
    metadata: metadata ? (mxf.header?.tree ?? []) : undefined,
    subtitle,
    findings: filterFindings(raw, new Set()).findings,
    s3: storage.traffic(),
  });
}

/** `inspect` does not judge a package. It shows only the findings that explain gaps in its description. */
const GAPS = new Set(['file.unreadable', 'limit.exceeded', 'xml.malformed', 'internal.error']);

/** Headers can show that a composition is faulty, but not that it is whole. */
function withholdPass(composition: CompositionSummary): CompositionSummary {
  return composition.verdict === 'pass' ? { ...composition, verdict: 'incomplete' } : composition;
}

/** Describes a package or a CPL, or each package in a folder; or if that has none, its KDMs. Of picture and sound it reads only the headers. */
export async function inspectPackages(location: string, run: Run, scanner: Scanner): Promise<PackageInspection> {
  const ignored = new Set(['file.size', 'file.hash']);
  const settings = { depth: 'quick', strict: false, listsCues: true, ignored } as const;
  let found: Discovery;
  try {
    found = await searchLocations(run.storage, [location]);
  } catch (error) {
    const entry = error instanceof NoPackageError ? await locate(run.storage, location) : undefined;
    const place = entry?.type === 'file' ? entry.file : normalizeLocation(location);
    const kdms = entry && (await inspectKdms(run.storage, place, location));
    if (!kdms) throw error;
    return toInspection(location, kdms, run);
  }
  const { packages, findings, s3 } = await verifyPackages(found, settings, run, scanner);
  const placed = (each: PackageReport): Finding[] =>
    each.findings.map((finding) => (packages.length > 1 ? { ...finding, package: each.location } : finding));
  return omitUndefined({
    reportVersion: 1,
    ...createStamp(),
    kind: 'packages',
    location: normalizeLocation(location),
    packages: packages.map(({ location, standard, compositions, assets, signatures }) => ({
      location,
      standard,
      compositions: compositions.map(withholdPass),
      assets,
      signatures,
    })),
    findings: [...findings, ...packages.flatMap(placed)].filter(({ code }) => GAPS.has(code)),
    s3,
  });
}

/** Describes an MXF file, a subtitle document or a KDM. Gives nothing for a folder, or for any other document. */
export async function inspectFile(
  location: string,
  options: InspectOptions,
  run: Run,
  keys?: ContentKeys,
): Promise<InspectReport | undefined> {
  const entry = await locate(run.storage, location);
  if (entry.type === 'file') {
    const kind = /\.mxf$/i.test(location) ? 'mxf' : await sniffFile(run.storage, entry.file);
    // A run-in or a ruined start can hide what an MXF file is, so the walk decides.
    if (kind === 'mxf' || kind === 'binary') {
      const report = await inspectTrackFile(run, entry.file, options, keys);
      if (kind === 'mxf' || report.partitions.length > 0) return report;
      throw new ReelcheckError(`${location} is not an MXF file, a CPL or a package.`);
    }
  }
  if (options.metadata || options.onPacket) {
    throw new ReelcheckError(
      `Header metadata and KLV packets can be listed only for an MXF file, and ${location} is not one.`,
    );
  }
  if (keys) throw new ReelcheckError(`Keys are used only for one MXF file, and ${location} is not one.`);
  if (entry.type !== 'file') return undefined;
  const isKdm = readRootName(await readStart(run.storage, entry.file, SNIFF_LENGTH)) === KDM_ROOT;
  const found = isKdm
    ? await inspectKdms(run.storage, entry.file, location, true)
    : await inspectSubtitle(run.storage, entry.file);
  return found && toInspection(location, found, run);
}

function toInspection(
  location: string,
  found: Pick<PackageInspection, 'subtitle' | 'kdms' | 'findings'>,
  { storage }: Run,
): PackageInspection {
  // A third `kind` would break programs that take all that is not a track file for packages.
  const base = { reportVersion: 1, ...createStamp(), kind: 'packages', location: normalizeLocation(location) } as const;
  return omitUndefined({ ...base, packages: [], ...found, s3: storage.traffic() });
}
