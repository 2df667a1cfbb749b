// Reads the JSON file of a venue's own rules. Anything that is not understood is refused, so no rule is lost to a typo.
import type { Requirements, VenueRules } from '../../api/venue.js';
import type { Severity } from '../../api/verify.js';
import { messageOf, ReelcheckError } from '../../base/errors.js';
import { toLanguageTag } from '../../base/languages.js';
import { positiveRational } from '../../base/rational.js';
import { isObject } from '../../base/shape.js';
import { SOUNDFIELD_NAMES, soundfieldOf } from '../../base/soundfields.js';
import { suggest } from '../../base/suggest.js';
import { formatList, quote } from '../../base/words.js';
import { matchRules } from '../judge.js';
import { isAsGrave, RULE_SET_NAMES, SEVERITIES, type Spec, type SpecRequirements } from './spec.js';

const MEMBERS: (keyof VenueRules)[] = ['$schema', 'version', 'name', 'extends', 'severity', 'require'];

/** The values that something may have. `read` gives one in the form that reports use, or undefined for any other. */
interface Choice<T> {
  allowed: string;
  read(value: unknown): T | undefined;
}

function chooseAmong<T extends string>(words: readonly T[]): Choice<T> {
  return {
    allowed: formatList(words, words.length, 'or'),
    read: (value) => words.find((word) => typeof value === 'string' && word.toLowerCase() === value.toLowerCase()),
  };
}

const FLAG: Choice<boolean> = {
  allowed: 'true or false',
  read: (value) => (typeof value === 'boolean' ? value : undefined),
};

const POSITIVE: Choice<number> = {
  allowed: 'a number above 0',
  read: (value) => (typeof value === 'number' && value > 0 && Number.isFinite(value) ? value : undefined),
};

function readRate(value: unknown): string | undefined {
  const written = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  const [, numerator, denominator = '1'] = /^(\d{1,9})(?:[/ ](\d{1,9}))?$/.exec(written) ?? [];
  return numerator && positiveRational(Number(numerator), Number(denominator));
}

const CHOICES: Record<keyof Requirements, Choice<string | boolean | number>> = {
  standard: chooseAmong(['smpte', 'interop', 'imf']),
  editRate: { allowed: 'a rate such as "24/1" or "24000/1001"', read: readRate },
  resolution: chooseAmong(['2K', '4K']),
  aspect: chooseAmong(['flat', 'scope', 'full', 'other']),
  sound: {
    allowed: chooseAmong(SOUNDFIELD_NAMES).allowed,
    read: (value) =>
      chooseAmong(SOUNDFIELD_NAMES).read(value) ?? (typeof value === 'string' ? soundfieldOf(value)?.name : undefined),
  },
  subtitles: {
    allowed: 'a language tag such as "en" or "pt-BR"',
    read: (value) => (typeof value === 'string' ? toLanguageTag(value) : undefined),
  },
  stereoscopic: FLAG,
  encrypted: FLAG,
  versionFile: FLAG,
  maxMinutes: POSITIVE,
  maxMbps: POSITIVE,
  maxLeqm: POSITIVE,
};

function readOne<T>(value: unknown, place: string, { allowed, read }: Choice<T>): T {
  const result = read(value);
  if (result !== undefined) return result;
  throw new ReelcheckError(`"${place}" is ${JSON.stringify(value).slice(0, 60)}, but it must be ${allowed}.`);
}

function readList<T>(value: unknown, place: string, choice: Choice<T>): T[] {
  return [...new Set((Array.isArray(value) ? value : [value]).map((each) => readOne(each, place, choice)))];
}

function readObject(value: unknown, place: string, members?: string[]): Record<string, unknown> {
  if (!isObject(value)) throw new ReelcheckError(`${place} must be an object, in { and }.`);
  const unknown = members && Object.keys(value).find((name) => !members.includes(name));
  if (!members || unknown === undefined) return value;
  const close = suggest(unknown, members);
  const hint = close ? `Did you mean "${close}"?` : `It may have ${formatList(members, members.length)}.`;
  throw new ReelcheckError(`${place} has the unknown member ${quote(unknown, 60)}. ${hint}`);
}

function readRequirements(value: unknown): SpecRequirements {
  const given = Object.entries(readObject(value, '"require"', Object.keys(CHOICES)));
  const entries = given.map(([name, each]) => {
    const [place, choice] = [`require.${name}`, CHOICES[name as keyof Requirements]];
    if (choice === POSITIVE) return [name, readOne(each, place, choice)];
    const list = readList(each, place, choice);
    if (list.length > 0) return [name, list];
    throw new ReelcheckError(`"${place}" is an empty list, which nothing can meet. Leave it out to allow any value.`);
  });
  return Object.fromEntries(entries);
}

function readSeverities(value: unknown): Pick<Spec, 'severities' | 'switchedOn'> {
  const [severities, switchedOn] = [new Map<string, Severity>(), new Set<string>()];
  const entries = Object.entries(readObject(value, '"severity"'));
  // Families come first, so that a code wins over its family wherever it stands.
  for (const [pattern, written] of entries.toSorted(([a], [b]) => Number(b.endsWith('*')) - Number(a.endsWith('*')))) {
    const named = matchRules(pattern);
    const severity = readOne(written, `severity.${pattern}`, chooseAmong(SEVERITIES));
    const changed = named.filter((rule) => !rule.incomplete || isAsGrave(severity, rule.severity));
    if (changed.length === 0)
      throw new ReelcheckError(`${pattern} cannot be lowered: it means that something was not checked.`);
    for (const { code } of changed) severities.set(code, severity);
    // Otherwise the line would do nothing at all.
    if (named.every(({ isOptIn }) => isOptIn)) for (const { code } of named) switchedOn.add(code);
  }
  return { severities, switchedOn };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const at = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = at === undefined ? '' : ` (line ${text.slice(0, Number(at)).split('\n').length})`;
    throw new ReelcheckError(
      `It is not JSON${line}. Look for a comment, a missing quote, or a comma too many or too few.`,
    );
  }
}

function readVenueRules(text: string, path: string): Spec {
  const file = parseJson(text);
  if (isObject(file) && file.version !== undefined && file.version !== 1) {
    throw new ReelcheckError(`It has the version ${JSON.stringify(file.version)}, but this reelcheck reads version 1.`);
  }
  const members = readObject(file, 'The file', MEMBERS);
  const { name = path, extends: sets = [], severity = {} } = members;
  const label: Choice<string> = {
    allowed: 'some text',
    read: (value) => (typeof value === 'string' && value.trim()) || undefined,
  };
  return {
    name: readOne(name, 'name', label),
    sets: readList(sets, 'extends', chooseAmong(RULE_SET_NAMES)),
    ...readSeverities(severity),
    requirements: readRequirements(members.require === undefined ? {} : members.require),
  };
}

export function parseVenueRules(text: string, path: string): Spec {
  try {
    return readVenueRules(text, path);
  } catch (error) {
    throw error instanceof ReelcheckError
      ? new ReelcheckError(`Cannot use the rules in ${path}. ${error.message}`)
      : error;
  }
}
