import { NS } from '../namespaces.js';
import { extensible, type SequenceModel, sequencesIn, tolerant } from './types.js';
import {
  attributed,
  COUNT,
  oneOf,
  POSITIVE,
  POSITIVE_DECIMAL,
  RATE,
  SCOPED,
  STRING,
  text,
  USER_TEXT,
  WORDS,
} from './values.js';

/** A server times the reel, routes the sound and sets the picture by these. The rest only describes the composition. */
const RELIED_ON = [
  'Id',
  'EditRate',
  'IntrinsicDuration',
  'EntryPoint',
  'Duration',
  'MainSoundConfiguration',
  'MainSoundSampleRate',
  'MainPictureStoredArea',
  'MainPictureActiveArea',
];

/** ST 429-16's asset, given the playlist's own GenericAssetType and ContentVersionType. */
export function metadataAsset(asset: SequenceModel, contentVersion: SequenceModel): SequenceModel {
  const sequence = sequencesIn(NS.metadata);
  const area = sequence({ Width: POSITIVE, Height: POSITIVE });
  // An empty one has the default, 1.
  const version = text(COUNT.value.expects, (each) => each === '' || COUNT.value.accepts(each));
  const units = { value: oneOf('foot-lambert', 'candela-per-square-metre'), required: true };
  const properties = sequence({ 'Property+': sequence({ Name: STRING, Value: STRING }) });
  const extension = {
    ...extensible(NS.metadata, sequence({ Name: STRING, 'PropertyList?': properties })),
    attributes: { scope: { ...STRING, required: true } },
  };
  const children = {
    FullContentTitleText: USER_TEXT,
    'ReleaseTerritory?': SCOPED,
    'VersionNumber?': attributed(version, { status: { value: oneOf('final', 'temp', 'pre') } }),
    'Chain?': STRING,
    'Distributor?': STRING,
    'Facility?': STRING,
    'AlternateContentVersionList?': sequence({ 'ContentVersion+': contentVersion }),
    'Luminance?': attributed(POSITIVE_DECIMAL, { units }),
    MainSoundConfiguration: STRING,
    MainSoundSampleRate: RATE,
    MainPictureStoredArea: area,
    MainPictureActiveArea: area,
    // A bad tag in it is only a warning, which the metadata checks give.
    'MainSubtitleLanguageList?': WORDS,
    'ExtensionMetadataList?': sequence({ 'ExtensionMetadata*': extension }),
  };
  return tolerant(extensible(NS.metadata, sequence(children, asset)), RELIED_ON);
}
