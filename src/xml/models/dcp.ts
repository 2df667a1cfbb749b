// The SMPTE and Interop playlists, and the assets that extend them.
import { NS } from '../namespaces.js';
import { metadataAsset } from './metadata.js';
import {
  type Catalogue,
  extensible,
  type Model,
  type Schema,
  type SequenceModel,
  sequencesIn,
  type TextModel,
} from './types.js';
import {
  attributed,
  COUNT,
  DATE_TIME,
  DECIMAL,
  DIGEST,
  INTEGER,
  INTEROP_TEXT,
  LABEL,
  LANGUAGE,
  RATE,
  RATIO,
  SCOPED,
  STRING,
  signable,
  USER_TEXT,
  UUID,
} from './values.js';

/** A writer in a language with a decimal comma may use that, and servers take the shape from the picture. */
const ASPECT_RATIO: TextModel = {
  value: {
    ...DECIMAL.value,
    accepts: (text) => DECIMAL.value.accepts(text.replace(',', '.')),
    irregularity: (text) => (text.includes(',') ? 'has a comma in place of its decimal point' : undefined),
  },
};

export function dcpPlaylist(namespace: string): Schema {
  const interop = namespace === NS.interopCpl;
  const sequence = sequencesIn(namespace);
  const userText = interop ? INTEROP_TEXT : USER_TEXT;

  const asset = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    EditRate: RATE,
    IntrinsicDuration: INTEGER,
    'EntryPoint?': INTEGER,
    'Duration?': INTEGER,
  });
  const trackFile = sequence({ 'KeyId?': UUID, 'Hash?': DIGEST }, asset);
  const aspectRatio = interop ? attributed(ASPECT_RATIO, { scope: STRING }) : RATIO;
  const picture = sequence({ FrameRate: RATE, ScreenAspectRatio: aspectRatio }, trackFile);
  const spoken = sequence({ 'Language?': LANGUAGE }, trackFile);
  const marker = sequence({ Label: SCOPED, 'AnnotationText?': userText, Offset: COUNT });
  const projectorData: Record<string, Model> = { 'ProjectorData*': sequence({ 'DataInfo?': STRING }, asset) };
  const assets = sequence({
    'MainMarkers?': sequence({ MarkerList: sequence({ 'Marker*': marker }) }, asset),
    'MainPicture?': picture,
    'MainSound?': spoken,
    'MainSubtitle?': spoken,
    ...(interop ? projectorData : {}),
  });
  const reel = sequence({ Id: UUID, 'AnnotationText?': userText, AssetList: extensible(namespace, assets) });

  const version = sequence({ [interop ? 'Id?' : 'Id']: STRING, LabelText: userText });
  const root = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    'IconId?': UUID,
    IssueDate: DATE_TIME,
    [interop ? 'Issuer' : 'Issuer?']: userText,
    [interop ? 'Creator' : 'Creator?']: userText,
    ContentTitleText: userText,
    ContentKind: SCOPED,
    [interop ? 'ContentVersion?' : 'ContentVersion']: version,
    RatingList: sequence({ 'Rating*': sequence({ Agency: STRING, Label: STRING }) }),
    ReelList: sequence({ 'Reel+': reel }),
  });

  const elements = extensionAssets(namespace, trackFile, picture);
  elements.set(NS.metadata, { CompositionMetadataAsset: metadataAsset(asset, version) });
  return {
    reference: interop ? 'Interop CPL 9' : 'ST 429-7 10',
    root: signable(namespace, root),
    elements,
    closed: true,
  };
}

/** They extend the types of whichever playlist they are in: one of the wrong dialect has a finding of its own. */
function extensionAssets(playlist: string, trackFile: SequenceModel, picture: SequenceModel): Catalogue {
  const stereo = { MainStereoscopicPicture: picture };
  // Writers disagree on which of the two namespaces a caption's Language is in.
  const caption = (namespace: string): Model =>
    sequencesIn([namespace, playlist])({ 'Language?': LANGUAGE }, trackFile);
  const smpteCaption = caption(NS.smpteCaptions);
  const auxData = sequencesIn(NS.auxData)({ 'DataEssenceCoding?': LABEL }, trackFile);
  return new Map<string, Record<string, Model>>([
    [NS.smpteStereo, stereo],
    [NS.draftStereo, stereo],
    [NS.interopStereo, stereo],
    [NS.smpteCaptions, { MainCaption: smpteCaption, ClosedCaption: smpteCaption, ClosedSubtitle: smpteCaption }],
    [NS.interopCaptions, { MainClosedCaption: caption(NS.interopCaptions) }],
    [NS.auxData, { AuxData: extensible(NS.auxData, auxData) }],
    [NS.dolbyAtmos, { AuxData: sequencesIn(NS.dolbyAtmos)({ 'DataType?': LABEL }, trackFile) }],
  ]);
}
