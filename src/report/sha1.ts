// The hashes that `verify` measured, as a list that `sha1sum --check` reads.

import type { AssetSummary, PackageReport, VerifyReport } from '../api/verify.js';
import { toPrintable } from './printable.js';

const splitPath = (location: string): string[] => location.split(/^[a-z]:\\|^\\\\/i.test(location) ? /[/\\]/ : '/');

/** The parts of the deepest folder that holds all these locations. */
function findCommonFolder(locations: string[]): string[] {
  const [first = [], ...others] = locations.map(splitPath);
  const end = first.findIndex((part, i) => others.some((parts) => parts[i] !== part));
  return end < 0 ? first : first.slice(0, end);
}

const toComment = (text: string): string => `# ${toPrintable(text)}`;

/** Why a file gets no line. A damaged file's hash is left out, or the list would approve of the damage. */
function explainGap({ hash, hashAlgorithm, declaredHash }: AssetSummary, isDamaged: boolean): string | undefined {
  if (hash === null) return 'not read';
  if (hashAlgorithm !== 'sha1') return `hashed with ${hashAlgorithm}`;
  return isDamaged || (declaredHash ?? hash) !== hash ? 'does not match its packing list' : undefined;
}

function listPackage({ location, assets, findings }: PackageReport, top: string[]): string[] {
  const damaged = new Set(findings.flatMap(({ code, file }) => (/^file\.(hash|size)$/.test(code) ? file : [])));
  const folder = splitPath(location).slice(top.length);
  return assets.flatMap((asset) => {
    if (asset.path === null || asset.package !== undefined) return [];
    const path = [...folder, asset.path].join('/');
    const gap = explainGap(asset, damaged.has(asset.path));
    if (gap) return toComment(`${gap}: ${path}`);
    // This is how sha1sum writes a name that has a backslash or a line break.
    const name = path.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
    return `${name === path ? '' : '\\'}${Buffer.from(asset.hash ?? '', 'base64').toString('hex')}  ${name}`;
  });
}

export function renderVerifySha1(report: VerifyReport): string {
  const { packages, reelcheckVersion, createdAt, verdict } = report;
  const top = findCommonFolder(packages.map(({ location }) => location));
  const lines = [
    toComment(`reelcheck ${reelcheckVersion}, ${createdAt}, verdict: ${verdict}`),
    toComment(`folder: ${top.join('/') || '/'}`),
    ...packages.flatMap((each) => listPackage(each, top)),
  ];
  return `${[...new Set(lines)].join('\n')}\n`;
}
