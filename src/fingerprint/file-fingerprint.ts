import type { MetadataSet, MetadataValue, PartitionSummary } from '../api/track.js';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import { divide, multiply } from '../base/rational.js';
import type { MxfFacts } from '../mxf/facts.js';
import type { Track } from '../mxf/track.js';
import type { ScanFacts, ScanJob } from '../scan/job.js';
import type { PackedSpans } from '../scan/spans/spans.js';
import type { StoredFile } from '../storage/types.js';

/** What a comparison needs to know of an MXF file. */
export interface MxfFingerprint {
  id: string | null;
  encrypted: boolean;
  /** The KLV chain runs unbroken from the header to the footer. */
  whole: boolean;
  /** The header metadata can be read without a fault. */
  headerSound: boolean;
  /** The file is whole, has the duration that it declares, and its index and packs point to the right places. */
  consistent: boolean;
  partitions: PartitionSummary[];
  /** Header properties as text, by a path such as `SourcePackage/RGBADescriptor/StoredWidth`. */
  properties: [string, string][];
  /** For a clip of PCM: this number of bytes holds this number of edit units. */
  clipRate?: [bytes: number, editUnits: number];
}

/** What one scan learns about a file. A stored fingerprint keeps the same. */
export interface FileFingerprint {
  size: number;
  hashes: Hashes;
  spans: PackedSpans;
  mxf?: MxfFingerprint;
}

const MAX_PARTITIONS = 1000;
export const MAX_PROPERTIES = 2000;
export const MAX_VALUE_LENGTH = 200;
/** These sets are left out of paths, because every path would begin with them. */
const ROOT_SETS = ['Preface', 'ContentStorage'];

/** Every file is walked as MXF, because a track file with a damaged start does not look like one. */
export function createFingerprintJob(file: StoredFile, algorithms: HashAlgorithm[], spans: ScanJob['spans']): ScanJob {
  return { file, depth: 'full', algorithms, mxf: true, metadata: true, spans };
}

function formatValue(value: MetadataValue): string {
  if (Array.isArray(value)) return value.map(formatValue).join(' ');
  if (typeof value !== 'object') return String(value);
  if ('hex' in value) return value.hex;
  return 'fields' in value ? Object.values(value.fields).map(formatValue).join(' ') : '';
}

/** A set is numbered only among siblings of the same name, so paths agree when writers order the sets differently. */
function flattenProperties(tree: MetadataSet[]): [string, string][] {
  const properties: [string, string][] = [];
  const seen = new Map<string, number>();
  const visit = (set: MetadataSet, parent: string): void => {
    const name = parent + (set.name ?? set.key);
    const number = (seen.get(name) ?? 0) + 1;
    seen.set(name, number);
    const path = `${name}${number > 1 ? `[${number}]` : ''}/`;
    for (const { name: item, key, value } of set.properties) {
      if (properties.length >= MAX_PROPERTIES) return;
      const sets = [value].flat().flatMap((each) => (typeof each === 'object' && 'set' in each ? each.set : []));
      for (const each of sets) visit(each, ROOT_SETS.includes(name) ? '' : path);
      // Instance Ids only tie the sets together, and are new in every wrapping.
      if (sets.length > 0 || item === 'InstanceID') continue;
      properties.push([path + (item ?? key), formatValue(value).slice(0, MAX_VALUE_LENGTH)]);
    }
  };
  for (const set of tree) visit(set, '');
  return properties;
}

function computeClipRate({ wrapping, sound, editRate, keyId }: Track): MxfFingerprint['clipRate'] {
  if (wrapping !== 'clip' || keyId || !sound?.pcm || !sound.blockAlign || !sound.sampleRate || !editRate)
    return undefined;
  const [bytes = 0, editUnits = 0] = multiply(divide(sound.sampleRate, editRate), sound.blockAlign)
    .split('/')
    .map(Number);
  return Number.isSafeInteger(bytes) && Number.isSafeInteger(editUnits) ? [bytes, editUnits] : undefined;
}

function toMxfFingerprint(facts: MxfFacts): MxfFingerprint {
  const { header, whole, faults, partitions, countedDuration } = facts;
  const track = header?.track;
  const durations = new Set([countedDuration, track?.duration ?? null].filter((each) => each !== null));
  return {
    id: track?.id ?? null,
    encrypted: Boolean(track?.keyId),
    whole,
    headerSound: track !== undefined && header?.faults.length === 0,
    consistent: whole && durations.size <= 1 && !faults.some(({ kind }) => kind === 'index' || kind === 'partition'),
    partitions: partitions.slice(0, MAX_PARTITIONS),
    properties: flattenProperties(header?.tree ?? []),
    clipRate: track && computeClipRate(track),
  };
}

/** `facts` must come from a job that `createFingerprintJob` made. */
export function toFileFingerprint(size: number, { hashes, spans, mxf }: ScanFacts): FileFingerprint {
  if (!spans) throw new Error('The scan was not asked for spans');
  return { size, hashes, spans, mxf: mxf?.partitions.length ? toMxfFingerprint(mxf) : undefined };
}

/** A file's hashes in its packing lists. */
export type DeclaredHashes = { algorithm: HashAlgorithm; value: string }[];

/** Whether `hashes` match the declared ones. Null if no declared algorithm was computed. */
export function matchesDeclared(declared: DeclaredHashes, hashes: Hashes): boolean | null {
  const known = declared.filter(({ algorithm }) => hashes[algorithm] !== undefined);
  return known.length === 0 ? null : known.every(({ algorithm, value }) => hashes[algorithm] === value);
}
