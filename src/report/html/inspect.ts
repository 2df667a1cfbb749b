import type { MetadataSet } from '../../api/track.js';
import type { InspectReport, PackageInspection, SubtitleSummary, TrackFileInspection } from '../../api/verify.js';
import { formatSignatures, formatTraffic } from '../coverage.js';
import { describeKdm } from '../kdm.js';
import { type Fragment, markup } from '../markup.js';
import { Remedies, type RemedySource } from '../remedies.js';
import { shortenLocations } from '../short-names.js';
import { CUE_HEADINGS, describeSubtitle, toCueRow } from '../subtitle.js';
import { describeTrackFile, toPartitionRow, walkMetadata } from '../track-file.js';
import { concludeInspect } from '../verdict.js';
import { STANDARD_NAMES, toFacts } from '../wording.js';
import { markFindings, renderBitRate, renderPartitions } from './charts.js';
import { renderFindings } from './findings.js';
import { renderCompositions, renderFiles } from './package.js';
import { noteOmitted, PageBudget, renderFacts, renderPage, renderTable } from './parts.js';

const MAX_PER_CODE = 25;
const MAX_PARTITIONS = 20;
const MAX_CUES = 5000;
const MAX_CUES_IN_PACKAGE = 10;
const MAX_DOCUMENTS = 24;
const MAX_KDMS = 200;
const MAX_TREE_LINES = 5000;
const MAX_VALUE_LENGTH = 512;

function renderMetadata(sets: MetadataSet[]): Fragment {
  const all = [...walkMetadata(sets)];
  const lines = all.slice(0, MAX_TREE_LINES).map(({ depth, name, value = '', isSet }) => {
    const text = value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH)}…` : value;
    return markup`<div style="--depth:${Math.min(depth, 16)}">${isSet ? markup`<b>${name}</b>` : markup`<small>${name}</small> ${text}`}</div>\n`;
  });
  return markup`<h3>Header metadata</h3>\n<div class="tree">\n${lines}</div>\n${noteOmitted(all.length - lines.length, 'lines')}`;
}

function renderSubtitle(heading: string, subtitle: SubtitleSummary, max = MAX_CUES): Fragment {
  const rows = subtitle.cues.slice(0, max).map(toCueRow);
  return [
    markup`<h3>${heading}</h3>\n${renderFacts(describeSubtitle(subtitle))}`,
    rows.length > 0 && renderTable(CUE_HEADINGS, rows),
    noteOmitted(subtitle.cues.length - rows.length, 'cues'),
  ];
}

function renderTrackFile(report: TrackFileInspection): Fragment {
  const { track, size, partitions, findings, metadata } = report;
  const rows = partitions.slice(0, MAX_PARTITIONS).map(toPartitionRow);
  return [
    markup`<h3>Track file</h3>\n${renderFacts(describeTrackFile(report))}`,
    track?.bitRate && renderBitRate(track.bitRate, track.countedDuration),
    markup`<h3>Partitions</h3>\n`,
    renderPartitions([{ label: 'File', size, partitions, marks: markFindings(findings) }], 'a finding'),
    renderTable(['Kind', 'Offset', 'Status'], rows),
    noteOmitted(partitions.length - rows.length, 'partitions'),
    report.subtitle && renderSubtitle('Subtitle document', report.subtitle),
    metadata && renderMetadata(metadata),
  ];
}

function renderPackages({ packages, findings, subtitle, kdms, createdAt }: PackageInspection): Fragment {
  if (subtitle) return renderSubtitle('Subtitle document', subtitle);
  if (kdms) {
    const shown = kdms
      .slice(0, MAX_KDMS)
      .map((kdm) => markup`<h3>${kdm.file}</h3>\n${renderFacts(describeKdm(kdm, createdAt))}`);
    return [shown, noteOmitted(kdms.length - shown.length, 'KDMs')];
  }
  const { nameOf } = shortenLocations(packages.map(({ location }) => location));
  const budget = new PageBudget();
  const sections: Fragment[] = [];
  for (const item of packages) {
    if (budget.isSpent) break;
    const texts = item.assets.flatMap(({ id, path, subtitle }) => (subtitle ? { name: path ?? id, subtitle } : []));
    const cues = budget.draw(texts.slice(0, MAX_DOCUMENTS), (each) =>
      renderSubtitle(each.name, each.subtitle, MAX_CUES_IN_PACKAGE),
    );
    sections.push(
      markup`<h2>${nameOf(item.location)} <small>${STANDARD_NAMES[item.standard]}</small></h2>
${renderFacts(toFacts(['Signatures', formatSignatures(item.signatures, false)]))}
${renderCompositions(item, findings, budget, true)}${renderFiles(item, findings, budget)}${cues}${noteOmitted(texts.length - cues.length, 'subtitle documents')}`,
    );
  }
  return [sections, noteOmitted(packages.length - sections.length, 'packages')];
}

export function renderInspectHtml(report: InspectReport, rules?: RemedySource): string {
  return renderPage({
    command: 'inspect',
    conclusion: concludeInspect(report),
    subjects: [report.location],
    stamp: report,
    body: [
      renderFindings(report.findings, MAX_PER_CODE, undefined, new Remedies(rules)),
      report.kind === 'track-file' ? renderTrackFile(report) : renderPackages(report),
      renderFacts(toFacts(['S3', formatTraffic(report.s3)])),
    ],
  });
}
