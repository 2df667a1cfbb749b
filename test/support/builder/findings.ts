// Reading a report in a test. These take the report of `verify` or `inspect`, or that of one package.
import type { AssetSummary, Finding, Severity } from '../../../src/api/verify.js';

interface Report {
  findings: Finding[];
  assets?: AssetSummary[];
  packages?: { findings?: Finding[]; assets: AssetSummary[] }[];
}

export function findings(report: Report, code?: string): Finding[] {
  const all = [...report.findings, ...(report.packages ?? []).flatMap((inner) => inner.findings ?? [])];
  return all.filter((found) => code === undefined || found.code === code);
}

/** Sorted, with repeats; of errors and warnings unless one severity is asked for. */
export function codes(report: Report, severity?: Severity): string[] {
  return findings(report)
    .filter((found) => (severity ? found.severity === severity : found.severity !== 'info'))
    .map(({ code }) => code)
    .sort();
}

/** The one finding with this code. It throws, listing what was found, if there is not exactly one. */
export function finding(report: Report, code: string): Finding {
  const [first, ...others] = findings(report, code);
  if (first && others.length === 0) return first;
  const found = findings(report).map((it) => `\n  ${it.severity} ${it.code} ${it.file}: ${it.message}`);
  throw new Error(`Expected one ${code}, but the report has:${found.join('') || ' no findings'}`);
}

export function assetIn(report: Report, path: string): AssetSummary {
  const assets = [...(report.assets ?? []), ...(report.packages ?? []).flatMap((inner) => inner.assets)];
  const asset = assets.find((candidate) => candidate.path === path);
  if (!asset) throw new Error(`The report has no asset ${path}`);
  return asset;
}
