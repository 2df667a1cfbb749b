// The four values that a playlist repeats from each track file, side by side.
import { grouped } from '../../words.js';
import { NOT_HERE, type Placed, placed, resourceName } from '../composition.js';
import { type Content, markup } from '../markup.js';
import type { AssetSummary, CompositionSummary, Finding } from '../types.js';
import { capitalised, groupBy, reelWord } from '../wording.js';
import { leftOut, pick, table } from './parts.js';

const MOST_ROWS = 40;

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

function comparisons(resource: Placed, asset: AssetSummary | undefined, codes: Set<string>): Comparison[] {
  const track = asset?.track;
  // Whether two rates or durations agree is for the rules to say: IMF may count a sound file in other units.
  const judged = (claimed: Value, measured: Value, code: string): Comparison => ({
    claimed,
    measured,
    differs: codes.has(code),
  });
  const claimedHash = resource.hash ?? asset?.declaredHash ?? undefined;
  const sameDigest = claimedHash?.length === asset?.hash?.length;
  return [
    judged(resource.editRate, track?.editRate ?? undefined, 'cpl.edit-rate'),
    judged(
      resource.intrinsicDuration,
      track?.duration ?? track?.countedDuration ?? undefined,
      'cpl.intrinsic-duration',
    ),
    compared(resource.keyId, track?.keyId),
    {
      ...compared(claimedHash, asset?.hash ?? undefined),
      ...(sameDigest ? {} : { differs: codes.has('cpl.hash') }),
      source: resource.hash === null && claimedHash ? 'PKL' : 'CPL',
    },
  ];
}

function cell({ claimed, measured, differs, source = 'CPL' }: Comparison): Content {
  const show = (value: Value): Content => {
    if (value === undefined || value === null) return value === null ? 'none' : 'not read';
    return typeof value === 'number'
      ? grouped(value)
      : value.length < 16
        ? value
        : markup`<code>${value.replace('urn:uuid:', '')}</code>`;
  };
  if (claimed === measured && claimed !== undefined)
    return markup`✓&nbsp;${show(claimed)}${source !== 'CPL' && markup` <small>(${source})</small>`}`;
  const pair = markup`<span class="pair"><small>${source}</small> ${show(claimed ?? null)}</span><span class="pair"><small>File</small> ${show(measured)}</span>`;
  return differs ? markup`<span class="differs">✕ differs${pair}</span>` : pair;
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
  const shown = pick(rows, MOST_ROWS, ({ values }) => values.some(({ differs }) => differs));
  const cells = shown.map(({ resource, others, values }) => {
    const place = `${capitalised(reelWord(composition.standard))} ${resource.reel} ${resourceName(resource)}`;
    const more = others > 0 && `, and ${grouped(others)} more`;
    return [markup`${place}${more}<small class="pair">${resource.path ?? NOT_HERE}</small>`, ...values.map(cell)];
  });
  if (rows.length === 0) return undefined;
  return markup`<h4>CPL against track file</h4>
<div class="cross-check">${table(['Asset', 'Edit rate', 'Intrinsic duration', 'KeyId', 'Hash'], cells)}</div>
${leftOut(rows.length - shown.length, 'assets')}`;
}
