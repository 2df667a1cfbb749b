// The four values that a playlist repeats from each track file, side by side.

import type { AssetSummary, CompositionSummary, Finding } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatNumber } from '../../base/words.js';
import { listResources, NOT_HERE, nameResource, type ReelResource } from '../composition.js';
import { type Fragment, markup } from '../markup.js';
import { elideStem, findSharedStem } from '../short-names.js';
import { capitalize, nameReel } from '../wording.js';
import { noteOmitted, pick, renderTable } from './parts.js';

const MAX_ROWS = 40;

/** Null is an absent value. Undefined is a value that was not measured. */
type CellValue = string | number | null | undefined;

interface ClaimCheck {
  claimed: CellValue;
  measured: CellValue;
  differs: boolean;
  /** The document that makes the claim. */
  source?: string;
}

function checkClaim(claimed: CellValue, measured: CellValue): ClaimCheck {
  return { claimed, measured, differs: claimed !== undefined && measured !== undefined && claimed !== measured };
}

/** `codes` are those of the findings about the asset. */
function checkClaims(resource: ReelResource, asset: AssetSummary | undefined, codes: Set<string>): ClaimCheck[] {
  const track = asset?.track;
  const rate = checkClaim(resource.editRate, track?.editRate ?? undefined);
  const duration = checkClaim(resource.intrinsicDuration, track?.duration ?? track?.countedDuration ?? undefined);
  const hash = checkClaim(resource.hash ?? asset?.declaredHash ?? undefined, asset?.hash ?? undefined);
  // Values in other units, or digests of other kinds, may still agree. Only the rules can say.
  const inOtherUnits = rate.differs && !codes.has('cpl.edit-rate');
  const isOtherDigest = resource.hash !== null && resource.hash.length !== asset?.hash?.length;
  return [
    inOtherUnits ? { ...rate, differs: false } : rate,
    inOtherUnits ? { ...duration, differs: codes.has('cpl.intrinsic-duration') } : duration,
    checkClaim(resource.keyId, track?.keyId),
    {
      ...hash,
      differs: isOtherDigest ? codes.has('cpl.hash') : hash.differs,
      source: resource.hash === null && asset?.declaredHash ? 'PKL' : 'CPL',
    },
  ];
}

function renderCell({ claimed, measured, differs, source = 'CPL' }: ClaimCheck): Fragment {
  const show = (value: CellValue): Fragment => {
    if (value === undefined || value === null) return 'none';
    if (typeof value === 'number') return formatNumber(value);
    return value.length < 16 ? value : markup`<code>${value.replace('urn:uuid:', '')}</code>`;
  };
  if (claimed === measured && claimed !== undefined)
    return markup`&#x2713;&nbsp;${show(claimed)}${source !== 'CPL' && markup` <small>(${source})</small>`}`;
  if (measured === undefined) return markup`${show(claimed)}<small class="pair">not compared</small>`;
  const pair = markup`<span class="pair"><small>${source}</small> ${show(claimed)}</span><span class="pair"><small>File</small> ${show(measured)}</span>`;
  return differs ? markup`<span class="differs">&#x2715; differs${pair}</span>` : pair;
}

export function renderCrossCheck(
  composition: CompositionSummary,
  assets: Map<string, AssetSummary>,
  findings: Finding[],
): Fragment {
  const byAsset = groupBy(findings, ({ assetId }) => assetId);
  // A file that is played many times with the same claims is one row.
  const claimsOf = (use: ReelResource) =>
    [use.assetId, use.editRate, use.intrinsicDuration, use.keyId, use.hash].join();
  const rows = [...groupBy(listResources(composition), claimsOf).values()].map(([resource, ...others]) => {
    const id = resource.assetId ?? '';
    const codes = new Set(byAsset.get(id)?.map(({ code }) => code));
    return { resource, others: others.length, values: checkClaims(resource, assets.get(id), codes) };
  });
  const shown = pick(rows, MAX_ROWS, ({ values }) => values.some(({ differs }) => differs));
  const stem = findSharedStem(rows.map(({ resource }) => resource.path));
  const cells = shown.map(({ resource, others, values }) => {
    const place = `${capitalize(nameReel(composition.standard))} ${resource.reel} ${nameResource(resource)}`;
    const more = others > 0 && `, and ${formatNumber(others)} more`;
    const file = elideStem(resource.path ?? NOT_HERE, stem);
    return [markup`${place}${more}<small class="pair">${file}</small>`, ...values.map(renderCell)];
  });
  if (rows.length === 0) return undefined;
  return markup`<h4>CPL against track file</h4>
<div class="cross-check">${renderTable(['Asset', 'Edit rate', 'Intrinsic duration', 'KeyId', 'Hash'], cells)}</div>
${noteOmitted(rows.length - shown.length, 'assets')}`;
}
