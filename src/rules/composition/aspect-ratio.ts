import { compare, positiveRational, type Rational, rational, subtract, toNumber } from '../../base/rational.js';
import { formatList, quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, integerOf, rationalOf, type XmlElement } from '../../xml/element.js';
import { DECIMAL, RATIO } from '../../xml/models/values.js';
import { NS } from '../../xml/namespaces.js';
import { findValueCauses } from '../causes.js';
import { type Check, type Context, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createDcpCheck } from './check.js';
import { findResourceFile, type ResourceFile } from './resource-facts.js';
import { citeClause } from './wording.js';

const CPL_ASPECT_RATIO: Rule = {
  code: 'cpl.aspect-ratio',
  ...WARNING,
  meaning:
    "ScreenAspectRatio is not that of the picture, or of its active area. A true value that is not in Interop's list is info.",
  reference: 'ST 429-7 8.4.2',
  remedy: 'Set the lens and masking by the picture, not by what the server shows, and tell the mastering house.',
};

const INTEROP_RATIOS = [133, 166, 177, 185, 200, 239].map((hundredths) => rational(hundredths, 100));
const INTEROP_SCOPE = `${NS.interopCpl}standard-aspectratio`;

/** Ratios are named to two places, rounded either way: 1.77 for 16:9, 2.39 for 2048x858. */
const TOLERANCE = rational(1, 100);

function measureDistance(a: Rational, b: Rational): Rational {
  return compare(a, b) < 0 ? subtract(b, a) : subtract(a, b);
}

function formatRatio(ratio: Rational): string {
  return toNumber(ratio).toFixed(2);
}

/** Interop writes a decimal, SMPTE a pair of integers. */
function readRatio(asset: XmlElement, text: string): Rational | undefined {
  const [, whole, fraction = ''] = /^\+?(\d{1,9})(?:[.,](\d{0,20}))?$/.exec(text) ?? [];
  if (whole === undefined) return rationalOf(asset, 'ScreenAspectRatio');
  return positiveRational(BigInt(whole + fraction), 10n ** BigInt(fraction.length));
}

/** The ratios that a playlist may give for a picture. The first is that of the stored rectangle. */
function listValidRatios(composition: Composition, file: ResourceFile | undefined, active?: XmlElement): Rational[] {
  const picture = file?.track.picture;
  const stored = picture && positiveRational(picture.width, picture.height * (picture.fields ? 2 : 1));
  if (!stored) return [];
  const ratios = [
    stored,
    // Only MPEG-2 may have pixels that are not square.
    picture.coding === 'mpeg2' ? picture.aspectRatio : undefined,
    positiveRational(integerOf(active, 'Width') ?? 0, integerOf(active, 'Height') ?? 0),
    composition.standard === 'interop'
      ? INTEROP_RATIOS.toSorted((a, b) => compare(measureDistance(a, stored), measureDistance(b, stored)))[0]
      : undefined,
  ];
  return ratios.filter((ratio) => ratio !== undefined);
}

function* checkRatios(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const reference = citeClause(composition, '8.4.2', '6.4.2');
  const active = child(findMetadataAsset(composition)?.element, 'MainPictureActiveArea');
  const seen = new Set<string>();
  for (const asset of resourcesOf(composition).filter(isPicture)) {
    const element = child(asset.element, 'ScreenAspectRatio');
    const declared = element && readRatio(asset.element, element.text);
    if (!declared) {
      if (!element) continue;
      const message = `${asset.label}: ScreenAspectRatio is ${quote(element.text)}, which is the shape of no picture.`;
      const causedBy = findValueCauses(composition.standard === 'interop' ? DECIMAL : RATIO, element.text);
      yield { rule: CPL_ASPECT_RATIO, message, line: element.line, assetId: asset.trackFileId, reference, causedBy };
      continue;
    }
    const file = findResourceFile(context, asset);
    const ratios = listValidRatios(composition, file, active);
    const [stored] = ratios;
    if (seen.has(`${declared} ${stored}`)) continue;
    seen.add(`${declared} ${stored}`);
    const place = { line: element.line, assetId: asset.trackFileId, reference };
    const picture = file?.track.picture;
    const listApplies =
      composition.standard === 'interop' && (element.attributes.scope?.trim() ?? INTEROP_SCOPE) === INTEROP_SCOPE;
    if (picture && stored && !ratios.some((ratio) => compare(measureDistance(ratio, declared), TOLERANCE) < 0)) {
      const message = `${asset.label}: the playlist says ${formatRatio(declared)}:1, but ${file.path} is ${picture.width}x${picture.height}, which is ${formatRatio(stored)}:1. Masking that is set from the playlist will be wrong.`;
      yield { rule: CPL_ASPECT_RATIO, ...place, message, expected: declared, actual: stored, causedBy: file.causedBy };
    } else if (listApplies && !INTEROP_RATIOS.includes(declared)) {
      const message = `${asset.label}: ScreenAspectRatio is ${element.text}, which is not one of Interop's: ${formatList(INTEROP_RATIOS.map(formatRatio), 6, 'or')}.`;
      yield { rule: CPL_ASPECT_RATIO, ...place, message, severity: picture ? 'info' : 'warning' };
    }
  }
}

export const ASPECT_RATIO_CHECK: Check = createDcpCheck([CPL_ASPECT_RATIO], checkRatios);
