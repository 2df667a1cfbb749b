// A rule set of reelcheck's, or a venue's own, and the severity that it gives a finding.
import type { Requirements } from '../../api/venue.js';
import type { RuleSetName, Severity, Standard } from '../../api/verify.js';
import type { Context, RawFinding } from '../rule.js';
import { listStandards } from '../standard.js';

/** From the worst. */
export const SEVERITIES: readonly Severity[] = ['error', 'warning', 'info'];

/** The standards that each is for. `otherwise` is the one code that it reports of any other DCP. */
export const RULE_SETS: Record<RuleSetName, { standards: Standard[]; otherwise?: string }> = {
  cinema: { standards: ['smpte', 'interop'] },
  'bv2.1': { standards: ['smpte'], otherwise: 'cpl.standard' },
  isdcf: { standards: ['smpte', 'interop'] },
  imf: { standards: ['imf'] },
};

export const RULE_SET_NAMES = Object.keys(RULE_SETS) as RuleSetName[];

/** The members of a venue's `require`, with each value or list made into a list, in the form that reports use. */
export type SpecRequirements = {
  [Name in keyof Requirements]: Name extends `max${string}` ? number : (string | boolean)[];
};

/** What one `--spec` asks for. */
export interface Spec {
  name: string;
  sets: RuleSetName[];
  /** A venue's own, by code. */
  severities: ReadonlyMap<string, Severity>;
  /** The codes that the venue asks for, which are otherwise reported only under a rule set. */
  switchedOn: ReadonlySet<string>;
  requirements: SpecRequirements;
}

export function toBuiltInSpec(name: RuleSetName): Spec {
  return { name, sets: [name], severities: new Map(), switchedOn: new Set(), requirements: {} };
}

/** What a report lists as applied. */
export function listSpecNames(specs: Spec[]): string[] {
  return [...new Set(specs.flatMap(({ name, sets }) => [...sets, name]))];
}

export function isAsGrave(severity: Severity, other: Severity): boolean {
  return SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(other);
}

function findWorst(severities: (Severity | undefined)[]): Severity | undefined {
  return SEVERITIES.find((each) => severities.includes(each));
}

/** The severity that the rule sets among these give, without a venue's own changes. */
function gradeBySets(
  { code, severity, specs, isOptIn }: RawFinding,
  sets: RuleSetName[],
  standards?: Standard[],
): Severity | undefined {
  const applied = sets.filter((name) => {
    const set = RULE_SETS[name];
    return !standards || code === set.otherwise || standards.some((each) => set.standards.includes(each));
  });
  return findWorst([isOptIn ? undefined : severity, ...applied.map((name) => specs?.[name])]);
}

/** Undefined if the spec does not report the finding. */
function gradeBySpec(
  raw: RawFinding,
  { sets, severities, switchedOn }: Spec,
  standards?: Standard[],
): Severity | undefined {
  const usual = gradeBySets(raw, sets, standards);
  return usual || switchedOn.has(raw.code) ? (severities.get(raw.code) ?? usual) : undefined;
}

/**
 * A finding as the strictest of these specs has it; undefined if none of them reports it.
 * `standards` are those of the compositions that it concerns.
 */
export function gradeFinding(raw: RawFinding, specs: Spec[], standards?: Standard[]): RawFinding | undefined {
  if (specs.length === 0) return raw.isOptIn ? undefined : raw;
  const severities = specs.map((spec) => gradeBySpec(raw, spec, standards));
  const severity = findWorst(severities);
  if (severity === undefined) return undefined;
  const spec = specs[severities.indexOf(severity)]?.name;
  // What was not checked cannot be made a mere note.
  if (severity === raw.severity || (raw.action === 'recheck' && severity === 'info'))
    return raw.isOptIn ? { ...raw, spec } : raw;
  // A rule set's errors are faults of mastering. What a venue's own error calls for is not known.
  const isFault = severity === 'error' && Object.values(raw.specs ?? {}).includes('error');
  const action = isFault && raw.action === 'review' ? 'remaster' : raw.action;
  return {
    ...raw,
    severity,
    action: severity !== 'error' && action === 'remaster' ? 'review' : action,
    spec,
    isRegraded: true,
  };
}

/** Gives the standards of the compositions that a finding concerns. */
export function createStandardFinder(context: Context): (raw: RawFinding) => Standard[] {
  const { package: model, uses } = context;
  const byPath = new Map(model.compositions.map(({ path, standard }) => [path, [standard]]));
  const all = listStandards(context);
  return ({ file, assetId = '', package: original }) =>
    (original === undefined ? byPath.get(file) : undefined) ??
    uses.get(assetId)?.map(({ composition }) => composition.standard) ??
    all;
}
