// The structural metadata of a track file: one material package, and one file package with its descriptor.
import { hex } from '../bytes.js';
import { seededId } from '../random.js';
import { contextIdOf } from './encryption.js';
import type { Essence } from './essence.js';
import type { TrackPlan } from './options.js';
import { type MetadataSet, type Properties, type SetMaker, setMaker } from './sets.js';

export const BODY_SID = 1;
export const INDEX_SID = 129;

const TIMESTAMP = '07ea 03 02 0a 00 00 00';
const TIMECODE = '060e2b34.04010101.01030201.01000000';
const DESCRIPTIVE = '060e2b34.04010101.01030201.10000000';

export function operationalPattern({ standard }: TrackPlan): string {
  if (standard === 'imf') return '060e2b34.04010101.0d010201.01010100';
  return `060e2b34.0401010${standard === 'smpte' ? 2 : 1}.0d010201.10000000`;
}

export function essenceContainers(plan: TrackPlan, essence: Essence): string[] {
  return ['060e2b34.04010103.0d010301.027f0100', plan.key ? '060e2b34.04010107.0d010301.020b0100' : essence.container];
}

function umid(id: string): string {
  return `060a2b34.01010105.01010f20.13000000.${hex(id).toString('hex')}`;
}

function cryptographicTrack(set: SetMaker, plan: TrackPlan, essence: Essence): MetadataSet {
  const context = set('CryptographicContext', {
    CryptographicContextID: contextIdOf(plan),
    SourceContainerFormat: essence.container,
    CipherAlgorithm: '060e2b34.04010107.02090201.01000000',
    MICAlgorithm: plan.integrity === false ? '00'.repeat(16) : '060e2b34.04010107.02090202.01000000',
    CryptographicKeyID: plan.key?.id,
  });
  const marker = set('DescriptiveMarker', {
    ComponentDataDefinition: DESCRIPTIVE,
    DescriptiveFrameworkObject: set('CryptographicFramework', { CryptographicContextObject: context }),
  });
  const sequence = set('Sequence', { ComponentDataDefinition: DESCRIPTIVE, ComponentObjects: [marker] });
  return set('StaticTrack', { TrackID: 3, EssenceTrackNumber: 0, TrackSegment: sequence });
}

/** The essence descriptor, as the file and an IMF playlist both give it. */
export function descriptorOf(plan: TrackPlan, essence: Essence, duration: number): MetadataSet {
  const descriptor = essence.describe(setMaker(`${plan.id}/descriptor`));
  const properties: Properties = {
    LinkedTrackID: 2,
    SampleRate: essence.editRate,
    EssenceLength: duration,
    ContainerFormat: essence.container,
    ...descriptor.properties,
    ...plan.descriptor,
  };
  const whole = { ...descriptor, key: plan.descriptorKey ?? descriptor.key, properties };
  plan.editDescriptor?.(whole, setMaker(`${plan.id}/added`));
  return whole;
}

export function prefaceOf(plan: TrackPlan, essence: Essence, duration: number): MetadataSet {
  const set = setMaker(`${plan.id}/header`);
  const track = (id: number, number: number, kind: string, component: MetadataSet): MetadataSet => {
    const timing = { ComponentDataDefinition: kind, ComponentLength: duration };
    return set('TimelineTrack', {
      TrackID: id,
      EssenceTrackNumber: number,
      TrackSegment: set('Sequence', {
        ...timing,
        ComponentObjects: [{ ...component, properties: { ...timing, ...component.properties } }],
      }),
      EditRate: essence.editRate,
      Origin: 0,
    });
  };
  const tracks = (number: number, source: string, sourceTrack: number): MetadataSet[] => {
    const FramesPerSecond = Math.round(essence.editRate[0] / essence.editRate[1]);
    const timecode = set('Timecode', { FramesPerSecond, StartTimecode: 0, DropFrame: 0 });
    const clip = set('SourceClip', { StartPosition: 0, SourcePackageID: source, SourceTrackID: sourceTrack });
    // A timecode that counts samples means nothing, so IMF sound has none.
    return [...(essence.clip ? [] : [track(1, 0, TIMECODE, timecode)]), track(2, number, essence.definition, clip)];
  };
  const dates = { CreationTime: TIMESTAMP, PackageLastModified: TIMESTAMP };
  const material = set('MaterialPackage', {
    PackageID: umid(seededId(`${plan.id}/material`)),
    ...dates,
    PackageTracks: tracks(0, umid(plan.id), 2),
  });
  const file = set('SourcePackage', {
    PackageID: umid(plan.id),
    ...dates,
    PackageTracks: [
      ...tracks(hex(essence.key).readUInt32BE(12), '00'.repeat(32), 0),
      ...(plan.key ? [cryptographicTrack(set, plan, essence)] : []),
    ],
    EssenceDescription: descriptorOf(plan, essence, duration),
  });
  const identification = set('Identification', {
    GenerationID: seededId(`${plan.id}/generation`),
    ApplicationSupplierName: 'reelcheck',
    ApplicationName: plan.writer ?? 'package builder',
    ApplicationVersionString: '1.0',
    ApplicationProductID: seededId('package builder'),
    FileModificationDate: TIMESTAMP,
  });
  const link = { LinkedPackageID: umid(plan.id), IndexStreamID: INDEX_SID, EssenceStreamID: BODY_SID };
  const preface = set('Preface', {
    FileLastModified: TIMESTAMP,
    FormatVersion: plan.standard === 'imf' ? 0x103 : 0x102,
    PrimaryPackage: file.id,
    IdentificationList: [identification],
    ContentStorageObject: set('ContentStorage', {
      Packages: [material, file],
      EssenceDataObjects: [set('EssenceData', link)],
    }),
    OperationalPattern: operationalPattern(plan),
    EssenceContainers: essenceContainers(plan, essence),
    DescriptiveSchemes: plan.key ? ['060e2b34.04010107.0d010401.02010100'] : [],
    ConformsToSpecifications: plan.kind === 'iab' ? ['060e2b34.0401010d.01010201.02000000'] : null,
  });
  plan.editPreface?.(preface, set);
  return preface;
}
