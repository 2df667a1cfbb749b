// A version file has a finding for each asset of its original. People are shown one.

import type { CompositionSummary, Finding } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { pluralize } from '../base/words.js';
import { nameVersionFile } from './screening.js';

export interface ShownFinding extends Finding {
  /** The findings that this one stands for. */
  parts?: Finding[];
}

export function asksForOriginal({ code }: Pick<Finding, 'code'>): boolean {
  return code === 'cpl.external-asset' || code === 'cpl.unresolved-asset';
}

/** Takes the findings of one package. */
export function mergeOriginalFindings(findings: Finding[], compositions: CompositionSummary[] = []): ShownFinding[] {
  const groups = groupBy(findings.filter(asksForOriginal), ({ code, severity }) => `${code} ${severity}`);
  const merged = [...groups.values()].map((parts): ShownFinding => {
    const [{ code, severity, action, file }] = parts;
    const kind = nameVersionFile(compositions.find((each) => each.file === file) ?? { standard: 'smpte' });
    const files = pluralize(new Set(parts.map(({ assetId }) => assetId)).size, 'file');
    const state = code === 'cpl.external-asset' ? 'Not checked' : 'Not found here, nor with --ov';
    const message = `This is a ${kind}. It will not play without its original (OV). ${state}: ${files} of the original.`;
    return { code, severity, action, file, message, parts };
  });
  return [...findings.filter((finding) => !asksForOriginal(finding)), ...merged];
}
