// A seeded part of all the small changes to a package's documents. TEST_SEED takes another part.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import '../../support/builder/vitest.js';
import { documentsOf, type Mutation, mutationsOf, PACKAGES, tryMutations } from './mutations.js';

const SAMPLE = 25;

/** The values that other checks work with. */
const TYPED =
  /(^|\/)(Id|KeyId|TrackId|TrackFileId|SourceEncoding|Hash|Size|Length|Offset|\w*Rate|\w*Duration|EntryPoint|Width|Height)$/;
const ILL_FORMED = ['=x', '=not base64!', '=0 0'];

/** What may be left out, or hold any text, or come again. */
const OPTIONAL =
  /(EntryPoint|Duration|Hash|Resource\/EditRate|DataEssenceCoding|DataType|Chunk\/\w+|@status|Marker|AuxData|Caption|Subtitle|CompositionTimecode|ContentKind|CompositionMetadataAsset|ReleaseTerritory|VersionNumber|Luminance|LanguageList|ContentVersion\w*)$/;
const FREE_TEXT =
  /(Text|Issuer|Creator|ContentTitle|OriginalFileName|ContentVersion\/Id|PackingList|VersionNumber|Luminance|MainSoundConfiguration)$/;
const REPEATABLE = /(Asset|Reel|Segment|Marker|AuxData|Caption)$/;

function mayPass({ path, change }: Mutation): boolean {
  if (change === 'renamed') return false;
  if (change === 'doubled') return REPEATABLE.test(path);
  if (FREE_TEXT.test(path)) return true;
  if (change === 'removed') return OPTIONAL.test(path);
  if (change === 'emptied') return path === 'AssetList/Asset/Hash';
  return ['=0', '=-1'].includes(change) && /(Offset|DropFrame|(Subtitle|Caption)\/IntrinsicDuration)$/.test(path);
}

describe.each(Object.keys(PACKAGES))('%s', (name) => {
  const built = PACKAGES[name]();
  // What is inside a descriptor, an extension or a subtitle document is no part of the content models.
  const all = documentsOf(built)
    .filter((file) => !file.includes('/'))
    .flatMap((file) => [...mutationsOf(file, built.text(file))])
    .filter(({ path }) => !/EssenceDescriptor|ExtensionProperties/.test(path));
  const sample = (mutations: Mutation[]) =>
    fc.sample(fc.shuffledSubarray(mutations, { minLength: SAMPLE, maxLength: SAMPLE }), 1)[0];

  test('no change passes in silence, unless the standard allows it', async () => {
    const results = await tryMutations(built, sample(all.filter((each) => !mayPass(each))));
    const silent = results.filter(({ found }) => found.length === 0);
    expect(silent.map(({ file, path, change }) => `${file} ${path} ${change}`)).toEqual([]);
  });

  test('an ill-formed value is one finding, in its own document', async () => {
    const illFormed = all.filter(
      ({ path, change }) => TYPED.test(path) && !FREE_TEXT.test(path) && ILL_FORMED.includes(change),
    );
    for (const { file, path, change, found } of await tryMutations(built, sample(illFormed))) {
      const grave = found.filter(({ severity }) => severity !== 'info');
      expect(grave, `${file} ${path} ${change}`).toMatchObject([{ code: 'xml.schema', file }]);
    }
  });
});
