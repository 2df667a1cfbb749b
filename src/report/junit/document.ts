import { type Content, type Markup, markup } from '../markup.js';
import { sum } from '../wording.js';

export interface TestCase {
  name: string;
  /** Absent for a case that passed. A failure is a fault that was found; an error is a check that could not be made. */
  outcome?: { kind: 'failure' | 'error' | 'skipped'; type?: string; message: string; lines?: string[] };
  output?: string[];
}

export interface TestSuite {
  name: string;
  cases: TestCase[];
  output?: string[];
}

const linesOf = (lines: string[] = []): Content => lines.map((line) => markup`${line}\n`);

function outputOf(lines: string[] | undefined, margin: string): Content {
  return lines !== undefined && lines.length > 0 && markup`${margin}<system-out>${linesOf(lines)}</system-out>\n`;
}

function counts(suites: TestSuite[], kind?: string): number {
  return sum(suites, ({ cases }) => cases.filter(({ outcome }) => kind === undefined || outcome?.kind === kind).length);
}

function totals(suites: TestSuite[]): Markup {
  return markup`tests="${counts(suites)}" failures="${counts(suites, 'failure')}" errors="${counts(suites, 'error')}"`;
}

function caseXml({ name, outcome, output }: TestCase, suite: string): Markup {
  const type = outcome?.type !== undefined && markup` type="${outcome.type}"`;
  const result =
    outcome &&
    markup`      <${outcome.kind}${type} message="${outcome.message}">${linesOf(outcome.lines)}</${outcome.kind}>\n`;
  // CI servers take what is before a dot in a class name for a Java package.
  const start = markup`    <testcase classname="reelcheck.${suite.replaceAll('.', '_')}" name="${name}" time="0"`;
  if (!result && !output?.length) return markup`${start}/>\n`;
  return markup`${start}>\n${result}${outputOf(output, '      ')}    </testcase>\n`;
}

function suiteXml(suite: TestSuite): Markup {
  const start = markup`  <testsuite name="${suite.name}" ${totals([suite])} skipped="${counts([suite], 'skipped')}" time="0">`;
  return markup`${start}\n${suite.cases.map((item) => caseXml(item, suite.name))}${outputOf(suite.output, '    ')}  </testsuite>\n`;
}

export function junitDocument(name: string, suites: TestSuite[]): string {
  const start = markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="${name}" ${totals(suites)}>`;
  return markup`${start}\n${suites.map(suiteXml)}</testsuites>\n`.source;
}
