// The four values that a playlist repeats from each track file, side by side.

import type { AssetSummary, CompositionSummary, Finding } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { formatNumber } from '../../base/words.js';
import { NOT_HERE, type Placed, placed, resourceName } from '../composition.js';
import { type Content, markup } from '../markup.js';
import { sharedStem, withoutStem } from '../names.js';
import { capitalised, reelWord } from '../wording.js';
import { leftOut, pick, table } from './parts.js';

const MAX_ROWS = 40;

/** Null is a value that is absent; undefined, one that was not measured. */
type Value = string | number | null | undefined;

interface Comparison {
  claimed: Value;
  measured: Value;
  differs: boolean;
  /** Who makes the claim. */
  source?: string;
}

const compared = (claimed: Value, measured: Value): Comparison => ({
  claimed,
  measured,
  differs: claimed !== undefined && measured !== undefined && claimed !== measured,
});

/** `codes` are those of the findings about the asset. */
function comparisons(resource: Placed, asset: AssetSummary | undefined, codes: Set<string>): Comparison[] {
  const track = asset?.track;
  const rate = compared(resource.editRate, track?.editRate ?? undefined);
  const duration = compared(resource.intrinsicDuration, track?.duration ?? track?.countedDuration ?? undefined);
  const hash = compared(resource.hash ?? asset?.declaredHash ?? undefined, asset?.hash ?? undefined);
  // Values in other units, or digests of other kinds, may still agree. Only the rules can say.
  const inOtherUnits = rate.differs && !codes.has('cpl.edit-rate');
  const isOtherDigest = resource.hash !== null && resource.hash.length !== asset?.hash?.length;
  return [
    inOtherUnits ? { ...rate, differs: false } : rate,
    inOtherUnits ? { ...duration, differs: codes.has('cpl.intrinsic-duration') } : duration,
    compared(resource.keyId, track?.keyId),
    {
      ...hash,
      differs: isOtherDigest ? codes.has('cpl.hash') : hash.differs,
      source: resource.hash === null && asset?.declaredHash ? 'PKL' : 'CPL',
    },
  ];
}

function cell({ claimed, measured, differs, source = 'CPL' }: Comparison): Content {
  const show = (value: Value): Content => {
    if (value === undefined || value === null) return value === null ? 'none' : 'unknown';
    return typeof value === 'number'
      ? formatNumber(value)
      : value.length < 16
        ? value
        : markup`<code>${value.replace('urn:uuid:', '')}</code>`;
  };
  if (claimed === measured && claimed !== undefined)
    return markup`&#x2713;&nbsp;${show(claimed)}${source !== 'CPL' && markup` <small>(${source})</small>`}`;
  const pair = markup`<span class="pair"><small>${source}</small> ${show(claimed ?? null)}</span><span class="pair"><small>File</small> ${show(measured)}</span>`;
  return differs ? markup`<span class="differs">&#x2715; differs${pair}</span>` : pair;
}

export function crossCheck(
  composition: CompositionSummary,
  assets: Map<string, AssetSummary>,
  findings: Finding[],
): Content {
  const byAsset = groupBy(findings, ({ assetId }) => assetId);
  // A file that is played many times with the same claims is one row.
  const uses = groupBy(placed(composition), (r) =>
    [r.assetId, r.editRate, r.intrinsicDuration, r.keyId, r.hash].join(),
  );
  const rows = [...uses.values()].flatMap(([resource, ...others]) => {
    if (!resource) return [];
    const id = resource.assetId ?? '';
    const codes = new Set(byAsset.get(id)?.map(({ code }) => code));
    return { resource, others: others.length, values: comparisons(resource, assets.get(id), codes) };
  });
  const shown = pick(rows, MAX_ROWS, ({ values }) => values.some(({ differs }) => differs));
  const stem = sharedStem(rows.map(({ resource }) => resource.path));
  const cells = shown.map(({ resource, others, values }) => {
    const place = `${capitalised(reelWord(composition.standard))} ${resource.reel} ${resourceName(resource)}`;
    const more = others > 0 && `, and ${formatNumber(others)} more`;
    return [
      markup`${place}${more}<small class="pair">${withoutStem(resource.path ?? NOT_HERE, stem)}</small>`,
      ...values.map(cell),
    ];
  });
  if (rows.length === 0) return undefined;
  return markup`<h4>CPL against track file</h4>
<div class="cross-check">${table(['Asset', 'Edit rate', 'Intrinsic duration', 'KeyId', 'Hash'], cells)}</div>
${leftOut(rows.length - shown.length, 'assets')}`;
}
