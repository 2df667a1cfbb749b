import { createFinding, type RawFinding, type Rule, WARNING } from '../rule.js';

/** It concerns a run and not a package, so no check has it. */
export const PACKAGE_VANISHED: Rule = {
  code: 'package.vanished',
  ...WARNING,
  meaning: 'The journal knows a package below this location that is no longer there.',
  remedy:
    'Find out where it went, and restore it if it was lost. If it was moved or deleted on purpose, start a new journal, or ignore this code.',
};

export function toVanishedFinding(folder: string): RawFinding {
  const message = `An earlier run with this journal read a package's files in ${folder}, but that package is no longer there.`;
  return createFinding(PACKAGE_VANISHED, { file: folder, message });
}
