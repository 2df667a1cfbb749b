import type { MetadataSet } from '../../api/track.js';
import type { InspectReport, PackageInspection, TrackFileInspection } from '../../api/verify.js';
import { formatNumber } from '../../base/words.js';
import { signaturesText, trafficText } from '../coverage.js';
import { type Content, markup } from '../markup.js';
import { metadataTree } from '../metadata.js';
import { shortNames } from '../names.js';
import { partitionStatus, trackFileFacts } from '../track.js';
import { inspectConclusion } from '../verdict.js';
import { facts, STANDARD_NAMES } from '../wording.js';
import { findingSections } from './findings.js';
import { compositionSections, fileSections } from './package.js';
import { Budget, factList, htmlPage, leftOut, table } from './parts.js';
import { bitRatePlot, findingMarks, partitionMap } from './track-file.js';

const MAX_PER_CODE = 25;
const MAX_PARTITIONS = 20;
const MAX_TREE_LINES = 5000;
const MAX_VALUE_LENGTH = 512;

function metadataSection(sets: MetadataSet[]): Content {
  const all = [...metadataTree(sets)];
  const lines = all.slice(0, MAX_TREE_LINES).map(({ depth, name, value = '', isSet }) => {
    const text = value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH)}…` : value;
    return markup`<div style="--depth:${Math.min(depth, 16)}">${isSet ? markup`<b>${name}</b>` : markup`<small>${name}</small> ${text}`}</div>\n`;
  });
  return markup`<h3>Header metadata</h3>\n<div class="tree">\n${lines}</div>\n${leftOut(all.length - lines.length, 'lines')}`;
}

function trackFile(report: TrackFileInspection): Content {
  const { track, size, partitions, findings, metadata } = report;
  const rows = partitions
    .slice(0, MAX_PARTITIONS)
    .map((item) => [item.kind, formatNumber(item.offset), partitionStatus(item)]);
  return [
    markup`<h3>Track file</h3>\n${factList(trackFileFacts(report))}`,
    track?.bitRate && bitRatePlot(track.bitRate, track.countedDuration),
    markup`<h3>Partitions</h3>\n`,
    partitionMap([{ label: 'File', size, partitions, marks: findingMarks(findings) }], 'a finding'),
    table(['Kind', 'Offset', 'Status'], rows),
    leftOut(partitions.length - rows.length, 'partitions'),
    metadata && metadataSection(metadata),
  ];
}

function packageSections({ packages, findings }: PackageInspection): Content {
  const { nameOf } = shortNames(packages.map(({ location }) => location));
  const budget = new Budget();
  const sections: Content[] = [];
  for (const item of packages) {
    if (budget.isSpent) break;
    sections.push(
      markup`<h2>${nameOf(item.location)} <small>${STANDARD_NAMES[item.standard]}</small></h2>
${factList(facts(['Signatures', signaturesText(item.signatures, false)]))}
${compositionSections(item, findings, budget, true)}${fileSections(item, findings, budget)}`,
    );
  }
  return [sections, leftOut(packages.length - sections.length, 'packages')];
}

export function inspectHtml(report: InspectReport): string {
  return htmlPage({
    command: 'inspect',
    conclusion: inspectConclusion(report),
    subjects: [report.location],
    body: [
      findingSections(report.findings, MAX_PER_CODE),
      report.kind === 'track-file' ? trackFile(report) : packageSections(report),
      factList(facts(['S3', trafficText(report.s3)])),
    ],
  });
}
