// The benchmark: `npm run bench -- --help`. The table goes to stdout, and progress to stderr.
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Argument, InvalidArgumentError, program } from 'commander';
import { type Case, type Row, Unavailable } from './case.js';
import { zip } from './cases/archives.js';
import { aux, cold, fourReels, oneReel } from './cases/checksum.js';
import { diff } from './cases/diff.js';
import { analysis, frameChecks, keys } from './cases/frames.js';
import { huge, imf, packages, startUp } from './cases/growth.js';
import { coordinator, workers } from './cases/queue.js';
import { refusals } from './cases/refusals.js';
import { s3 } from './cases/s3.js';
import { subtitles } from './cases/subtitles.js';
import { Fixtures } from './fixtures.js';
import { machine, TABLE_HEAD, tableRow } from './table.js';

// Those that fill the page cache or this process's memory come last.
const CASES: Case[] = [
  startUp,
  fourReels,
  oneReel,
  cold,
  zip,
  aux,
  packages,
  imf,
  subtitles,
  frameChecks,
  keys,
  analysis,
  diff,
  refusals,
  workers,
  coordinator,
  huge,
  s3,
];

interface Options {
  scale: number;
  repeats: number;
  dir: string;
  json?: string;
}

function positive(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text)))) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

async function runCases(names: string[], { scale, repeats, dir, json }: Options): Promise<void> {
  const fixtures = new Fixtures(dir, scale);
  process.on('exit', () => fixtures.remove());
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

  const rows: Row[] = [];
  const notes = scale === 1 ? [] : [`The sizes are scaled by ${scale}, so the targets are not judged.`];
  for (const { name, summary, run } of CASES.filter((it) => names.length === 0 || names.includes(it.name))) {
    console.error(`${name}: ${summary}`);
    try {
      const measured = await run({ scale, repeats: Math.ceil(repeats), fixtures });
      for (const row of measured) console.error(`  ${tableRow(row, scale === 1)}`);
      rows.push(...measured);
    } catch (error) {
      const skipped = error instanceof Unavailable;
      notes.push(`${name} ${skipped ? 'was not measured' : 'FAILED'}: ${(error as Error).message}`);
      if (!skipped) process.exitCode = 1;
    }
    fixtures.endCase();
  }

  const table = [TABLE_HEAD, ...rows.map((row) => tableRow(row, scale === 1))].join('\n');
  const method = 'Times are medians, with the least and most, of runs that take turns with their baseline.';
  console.log([`\n${machine()}.\n${method}`, table, ...notes].join('\n\n'));
  if (json) writeFileSync(json, `${JSON.stringify({ machine: machine(), scale, rows, notes }, null, 2)}\n`);
}

await program
  .name('npm run bench --')
  .description('Times reelcheck beside its baselines. At full scale it needs about 10 GB of disk.')
  .addArgument(new Argument('[cases...]', 'those to run; all by default').choices(CASES.map(({ name }) => name)))
  .option('--scale <factor>', 'multiplies sizes and counts: 0.02 is enough to try it out', positive, 1)
  .option('--repeats <count>', 'timed runs of each', positive, 5)
  .option('--dir <folder>', 'where to make the temporary folder', tmpdir())
  .option('--json <file>', 'also write the results, with every run, to this file')
  .addHelpText('after', `\nCases:\n${CASES.map(({ name, summary }) => `  ${name.padEnd(14)}${summary}`).join('\n')}`)
  .action(runCases)
  .parseAsync();
