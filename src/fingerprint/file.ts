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
  /** In a clip of PCM: so many bytes hold so many edit units. */
  clipRate?: [bytes: number, editUnits: number];
}

/** All that one pass learns of a file, which is also all that a fingerprint keeps of it. */
export interface FileFingerprint {
  size: number;
  hashes: Hashes;
  spans: PackedSpans;
  mxf?: MxfFingerprint;
}

const MAX_PARTITIONS = 1000;
const MAX_PROPERTIES = 2000;
const MAX_VALUE_LENGTH = 200;
/** Sets that would begin every path. */
const ABOVE_ALL = ['Preface', 'ContentStorage'];

/** Any file is walked, since one whose start is damaged does not look like MXF. */
export function fingerprintJob(file: StoredFile, algorithms: HashAlgorithm[], spans: ScanJob['spans']): ScanJob {
  return { file, depth: 'full', algorithms, mxf: true, metadata: true, spans };
}

function textOf(value: MetadataValue): string {
  if (Array.isArray(value)) return value.map(textOf).join(' ');
  if (typeof value !== 'object') return String(value);
  if ('hex' in value) return value.hex;
  return 'fields' in value ? Object.values(value.fields).map(textOf).join(' ') : '';
}

/** A set is numbered only among its namesakes under one parent, so that writers who order sets differently agree. */
function propertiesOf(tree: MetadataSet[]): [string, string][] {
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
      for (const each of sets) visit(each, ABOVE_ALL.includes(name) ? '' : path);
      // Instance Ids only tie the sets together, and are new in every wrapping.
      if (sets.length > 0 || item === 'InstanceID') continue;
      properties.push([path + (item ?? key), textOf(value).slice(0, MAX_VALUE_LENGTH)]);
    }
  };
  for (const set of tree) visit(set, '');
  return properties;
}

function clipRateOf({ wrapping, sound, editRate, keyId }: Track): MxfFingerprint['clipRate'] {
  if (wrapping !== 'clip' || keyId || !sound?.pcm || !sound.blockAlign || !sound.sampleRate || !editRate)
    return undefined;
  const [bytes = 0, editUnits = 0] = multiply(divide(sound.sampleRate, editRate), sound.blockAlign)
    .split('/')
    .map(Number);
  return Number.isSafeInteger(bytes) && Number.isSafeInteger(editUnits) ? [bytes, editUnits] : undefined;
}

function mxfSurveyOf(facts: MxfFacts): MxfFingerprint {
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
    properties: propertiesOf(header?.tree ?? []),
    clipRate: track && clipRateOf(track),
  };
}

/** `facts` are those of a `surveyJob`. */
export function toFileFingerprint(size: number, { hashes, spans, mxf }: ScanFacts): FileFingerprint {
  if (!spans) throw new Error('The scan was not asked for spans');
  return { size, hashes, spans, mxf: mxf?.partitions.length ? mxfSurveyOf(mxf) : undefined };
}
