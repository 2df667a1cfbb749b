// The files that are made from the source, by their paths in the repository.

import type { RuleDescription } from '../../src/api/command.js';
import { formatStep } from '../../src/report/findings.js';
import { formatSpecs, groupByFamily, UNFINISHED_NOTE } from '../../src/report/text/rules.js';
import { describeRules } from '../../src/rules/index.js';
import { jsonSchemas } from './json-schema.js';

const SCHEMAS = [
  { name: 'verify', title: 'The report of reelcheck verify', file: 'src/api/verify.ts', type: 'VerifyReport' },
  { name: 'inspect', title: 'The report of reelcheck inspect', file: 'src/api/command.ts', type: 'InspectOutput' },
  { name: 'diff', title: 'The report of reelcheck diff', file: 'src/api/diff.ts', type: 'DiffReport' },
  {
    name: 'fingerprint',
    title: 'The report of reelcheck fingerprint',
    file: 'src/api/diff.ts',
    type: 'FingerprintReport',
  },
  { name: 'rules', title: 'The report of reelcheck rules', file: 'src/api/command.ts', type: 'RulesReport' },
  {
    name: 'venue',
    title: "A venue's own rules, for --spec",
    file: 'src/api/venue.ts',
    type: 'VenueRules',
    isInput: true,
  },
  { name: 'progress', title: 'A line of --progress json', file: 'src/api/command.ts', type: 'StderrLine' },
];

const INTRODUCTION = `# Finding codes

<!-- Made from the rules' declarations by \`npm run docs\`. Do not edit. -->

\`reelcheck rules CODE\` prints the same. A code keeps its name and its meaning in every later version.

| Severity | Means | Verdict |
| --- | --- | --- |
| error | The package must not be played as it is. | \`fail\` |
| warning | It should play, but look. | \`fail\` only with \`--strict\` |
| info | For the record. | None |

The tables give each code's usual severity and clause. A single finding may be gentler, or cite a closer clause.
[Rule sets](playability.md) add some codes, and make errors of others.
`;

const cell = (text: string): string => text.replace(/[|<*_\\]/g, '\\$&');

function row(rule: RuleDescription): string {
  const meaning = rule.incomplete ? `${rule.meaning} ${UNFINISHED_NOTE}` : rule.meaning;
  const cells = [
    [`${rule.severity}: ${formatStep(rule)}`, formatSpecs(rule)].filter(Boolean).join('; '),
    meaning,
    rule.reference ?? '',
    rule.remedy,
  ];
  return `| \`${rule.code}\` | ${cells.map(cell).join(' | ')} |\n`;
}

export function codesPage(): string {
  const heading = '| Code | Severity | Meaning | Clause | Remedy |\n| --- | --- | --- | --- | --- |\n';
  const sections = [...groupByFamily(describeRules())].map(
    ([family, rules]) => `\n## ${family}\n\n${heading}${rules.map(row).join('')}`,
  );
  return INTRODUCTION + sections.join('');
}

export function schemaFiles(): Map<string, string> {
  const schemas = jsonSchemas(SCHEMAS);
  return new Map(
    SCHEMAS.map(({ name }, i) => [`schemas/${name}.schema.json`, `${JSON.stringify(schemas[i], null, 2)}\n`]),
  );
}
