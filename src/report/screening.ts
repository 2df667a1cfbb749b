// What a projectionist asks of a composition, in words.

import type { Aspect, CompositionSummary, ImfSummary, PackageReport } from '../api/verify.js';
import { nameLanguage, UNDETERMINED } from '../base/languages.js';
import { toNumber } from '../base/rational.js';
import { formatList, pluralize } from '../base/words.js';
import { describeAnalysis } from './analysis.js';
import { listResources } from './composition.js';
import { describeKdmMatches } from './kdm.js';
import { type Fact, joinParts, joinPhrases, nameReel, toFacts, VERDICT_TONES } from './wording.js';

const ASPECT_NAMES: Record<Aspect, string> = { flat: 'Flat', scope: 'Scope', full: 'Full container', other: '' };
const MAX_SOUND_TRACKS = 12;
const USUAL_SIZES = /^(1998x1080|2048x858|2048x1080|3996x2160|4096x1716|4096x2160)$/;

/** `24`, `23.976` */
export function formatFrameRate({ editRate }: CompositionSummary): string | null {
  return editRate && String(Number(toNumber(editRate).toFixed(3)));
}

/** The time from the start of a composition to one of its edit units: `1:47:12`. */
export function formatClock({ editRate }: CompositionSummary, position: number | null | undefined): string | null {
  if (!editRate || typeof position !== 'number' || position < 0) return null;
  const seconds = Math.floor(position / toNumber(editRate));
  const pad = (value: number): string => String(value % 60).padStart(2, '0');
  return `${Math.floor(seconds / 3600)}:${pad(Math.floor(seconds / 60))}:${pad(seconds)}`;
}

/** When the end credits start, or else the moving ones. */
export function formatCreditsTime(composition: CompositionSummary): string | null {
  const played = composition.markers.filter(({ position }) => position !== null);
  const marker = played.find(({ label }) => label === 'FFEC') ?? played.find(({ label }) => label === 'FFMC');
  return formatClock(composition, marker?.position);
}

function formatImage({ screening, storedSize, imf }: CompositionSummary): string {
  const { aspect, resolution, stereoscopic } = screening;
  if (stereoscopic === null) return 'no picture';
  const size = storedSize && `${storedSize.width}x${storedSize.height}`;
  // 2K and 4K are a cinema's words, and would mislead of a picture for television.
  if (size && imf) return joinParts(' ', size, imf.interlaced && 'interlaced', stereoscopic && '3D');
  const format = joinParts(
    ' ',
    aspect && ASPECT_NAMES[aspect],
    resolution,
    size && !USUAL_SIZES.test(size) && `(${size})`,
  );
  return joinParts(' ', format || 'picture of unknown size', stereoscopic && '3D');
}

function formatApplications({ applications }: ImfSummary): string {
  const names = new Set(applications.map(({ name }) => name ?? 'an unknown application'));
  return formatList([...names]) || 'no application';
}

function formatColor({ color, components, bitDepth }: ImfSummary): string {
  return joinParts(' ', color, bitDepth !== null && `${bitDepth}-bit`, components);
}

/** `5.1 English + 2.0 German` */
function formatSoundTracks({ soundTracks }: ImfSummary): string {
  const names = soundTracks.map(({ layout, channels, language }) => {
    const unnamed = channels ? pluralize(channels, 'sound channel') : 'sound of unknown format';
    return joinParts(' ', layout ?? unnamed, language && nameLanguage(language));
  });
  const more = names.length - MAX_SOUND_TRACKS;
  return joinParts(' + ', ...names.slice(0, MAX_SOUND_TRACKS), more > 0 && `${more} more`) || 'no sound';
}

function formatAudio(composition: CompositionSummary): string {
  const { screening, soundChannels, imf } = composition;
  if (imf) return formatSoundTracks(imf);
  const kinds = new Set(listResources(composition).map(({ kind }) => kind));
  const unnamed = soundChannels ? pluralize(soundChannels, 'sound channel') : 'sound of unknown format';
  const main = kinds.has('sound') && (screening.sound ?? unnamed);
  return joinPhrases(main, kinds.has('immersive-audio') && 'immersive audio') || 'no sound';
}

function formatText(tags: string[], noun: string): string {
  const names = tags.filter((tag) => tag !== UNDETERMINED).map(nameLanguage);
  return joinPhrases(
    names.length > 0 && `${formatList(names)} ${noun}`,
    tags.includes(UNDETERMINED) && `${noun} of unknown language`,
  );
}

/** IMF has its own word for a version file. */
export function nameVersionFile({ standard }: Pick<CompositionSummary, 'standard'>): string {
  return standard === 'imf' ? 'supplemental package' : 'version file (VF)';
}

/** `Scope 2K, 24 fps, 5.1, English subtitles, 1:47:12, credits at 1:41:07` */
export function formatScreening(composition: CompositionSummary): string {
  const { subtitles, captions, encrypted, versionFile } = composition.screening;
  const [rate, credits] = [formatFrameRate(composition), formatCreditsTime(composition)];
  const { imf } = composition;
  return joinPhrases(
    imf && formatApplications(imf),
    formatImage(composition),
    rate && `${rate} fps`,
    imf && formatColor(imf),
    formatAudio(composition),
    formatText(subtitles, 'subtitles'),
    formatText(captions, 'captions'),
    formatClock(composition, composition.duration),
    credits && `credits at ${credits}`,
    encrypted && 'encrypted',
    versionFile && nameVersionFile(composition),
  );
}

/** Whether a package's verdict already says all that there is to say of its compositions' verdicts. */
export function speaksForCompositions({ verdict, compositions }: PackageReport): boolean {
  return compositions.length === 1 && compositions[0]?.verdict === verdict;
}

function formatVerdict(composition: CompositionSummary): string {
  const { verdict, screening } = composition;
  if (verdict !== 'incomplete') return verdict;
  const lacksOriginal = screening.versionFile && listResources(composition).some(({ path }) => path === null);
  return lacksOriginal ? 'incomplete: its original (OV) was not checked' : 'incomplete: not everything was checked';
}

/** What `verify` says under a composition's title. KDMs are ordered by the CPL's Id. */
export function describeScreening(composition: CompositionSummary, maxKdms?: number): Fact[] {
  const { id, reels, standard, verdict } = composition;
  return [
    ...toFacts(
      ['Screening', formatScreening(composition)],
      ['CPL', joinPhrases(id, pluralize(reels.length, nameReel(standard)))],
    ),
    ...describeAnalysis(composition),
    ...describeKdmMatches(composition, maxKdms),
    { label: 'Verdict', value: formatVerdict(composition), tone: VERDICT_TONES[verdict] },
  ];
}

/** The same for `inspect`, which does not list the findings that its verdict rests on. */
export function describeInspected(composition: CompositionSummary): Fact[] {
  const verdict =
    composition.verdict === 'fail' ? 'fail: "reelcheck verify" says why' : 'incomplete: run "reelcheck verify"';
  return toFacts(['Screening', formatScreening(composition)], ['Verdict', verdict]);
}
