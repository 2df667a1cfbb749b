// Every command and flag. A command's own code is loaded only when it runs.
import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { printMessage, useJsonMessages } from './console.js';
import {
  addFormatFlag,
  addJobsFlag,
  addKeyFlags,
  addOutputFlags,
  addProgressFlag,
  addS3Flags,
  appendValue,
  DIFF_FORMATS,
  INSPECT_FORMATS,
  parseDuration,
  requireValue,
  VERIFY_FORMATS,
} from './flags.js';

function addExamples(command: Command, examples: string[], notes: string): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  reelcheck ${line}\n`).join('')}\n${notes}`);
}

function defineVerify(program: Command): void {
  const command = program
    .command('verify')
    .summary('check that packages are complete and correct')
    .description('Check that DCP or IMF packages are complete and correct.')
    .argument(
      '<location...>',
      'a package, one of its CPLs or track files, a zip or tar file, or a folder of packages',
      appendValue,
    )
    .optionsGroup('Checks:')
    .option('--quick', 'read all XML, but only the header, index and footer of track files')
    .option('--analyze', 'also measure the sound, and take stills for the HTML report')
    .option(
      '--ov <location>',
      'the original (OV) of a version file: a folder or a fingerprint (repeatable)',
      appendValue,
    )
    .option('--spec <set>', "hold it to cinema, bv2.1, isdcf, imf, or a venue's JSON file (repeatable)", appendValue)
    .option('--strict', 'fail on warnings too')
    .option('--ignore <code>', "do not count a code, or a 'family.*' (repeatable)", appendValue)
    .option('--trust <file>', 'the root certificates to accept, in PEM', requireValue)
    .option('--recheck', 'read a file that fails its hash again, to tell a bad connection from a bad file');
  addProgressFlag(addOutputFlags(command, VERIFY_FORMATS))
    .option('--fingerprint <file>', "write the package's fingerprint in the same pass", requireValue)
    .optionsGroup('Long runs:');
  addJobsFlag(command)
    .option('--journal <file>', 'record each finished file, and continue from there next time', requireValue)
    .option(
      '--max-age <age>',
      'read a file again if its journal record is older than this, such as 90d or 12h',
      parseDuration,
    )
    .option('--queue <url>', 'let the workers on this redis:// queue read the files', requireValue);
  addKeyFlags(command, 'check that a KDM, or one in a folder or zip, opens each composition')
    .option('--recipient <file>', 'the PEM certificate of the server that the KDM must be for', requireValue)
    .option('--at <time>', 'the time of the show, such as 2026-03-07T20:00 (default: now)', requireValue);
  addS3Flags(command).action(async (locations, flags) => (await import('./commands/verify.js')).run(locations, flags));
  addExamples(
    command,
    [
      'verify /media/drive/FILM_FTR',
      'verify FILM_VF --ov FILM_OV',
      'verify FILM_FTR --spec cinema --kdm kdms.zip',
      'verify /mnt/shelf --quick --output shelf.html',
      'verify s3://deliveries/FILM_FTR --format json',
    ],
    'Exit code: 0 pass, 1 fail, 2 incomplete (no error found, but not all checked).',
  );
}

function defineInspect(program: Command): void {
  const command = program
    .command('inspect')
    .summary('describe a package, a CPL, an MXF file, subtitles or KDMs')
    .description('Describe a package, a CPL, an MXF file, a subtitle document, or KDMs.')
    .argument('<location>', 'a file or a folder', requireValue)
    .optionsGroup('MXF files:')
    .option('--metadata', 'show the header metadata as a tree')
    .option('--klv', 'list the packets as they are read')
    .option('--quick', 'read only the header, index and footer');
  addS3Flags(addKeyFlags(addJobsFlag(addProgressFlag(addOutputFlags(command, INSPECT_FORMATS))))).action(
    async (location, flags) => (await import('./commands/inspect.js')).run(location, flags),
  );
  addExamples(
    command,
    ['inspect FILM_FTR', 'inspect FILM_FTR/picture.mxf --quick --metadata', 'inspect FILM_FTR/sound.mxf --klv | head'],
    'Exit code: 0 described, 1 an error was found, 2 it could not be read.',
  );
}

function defineDiff(program: Command): void {
  const command = program
    .command('diff')
    .summary('find which frames differ between two copies, and why')
    .description('Find where and how two packages, files or fingerprints differ.')
    .argument('<a>', 'a package, track file, XML document or fingerprint: the copy that you trust', requireValue)
    .argument('<b>', 'the other', requireValue)
    .option('--analyze', 'show a changed frame from both sides in the HTML report');
  addS3Flags(addJobsFlag(addProgressFlag(addOutputFlags(command, DIFF_FORMATS)))).action(async (a, b, flags) =>
    (await import('./commands/diff.js')).run(a, b, flags),
  );
  addExamples(
    command,
    [
      'diff /mnt/master/FILM_FTR /media/drive/FILM_FTR',
      'diff film.fingerprint /media/drive/FILM_FTR --output diff.html',
    ],
    'Exit code: 0 identical, 1 different, 2 not all could be compared.',
  );
}

function defineFingerprint(program: Command): void {
  const command = program
    .command('fingerprint')
    .summary('write a small file that takes the place of a package in diff or --ov')
    .description('Write a small file, with no picture or sound, that takes the place of a package in diff or --ov.')
    .argument('<location>', 'a package, a track file or an XML document', requireValue)
    .requiredOption('-o, --output <file>', 'where to write the fingerprint', requireValue);
  addS3Flags(addJobsFlag(addProgressFlag(addFormatFlag(command, ['text', 'json'])))).action(async (location, flags) =>
    (await import('./commands/fingerprint.js')).run(location, flags),
  );
  addExamples(
    command,
    ['fingerprint /mnt/master/FILM_FTR --output film.fingerprint'],
    'Exit code: 0 written, 2 not written.',
  );
}

function defineRules(program: Command): void {
  const command = program
    .command('rules')
    .summary('explain a finding code and what to do about it')
    .description("Give each finding code's meaning, severity, clause and remedy.")
    .argument('[code]', 'a code, or a family such as cpl (default: all)')
    .option(
      '--spec <set>',
      "list what cinema, bv2.1, isdcf, imf or a venue's JSON file checks (repeatable)",
      appendValue,
    );
  addFormatFlag(command, ['text', 'json']).action(async (code, flags) =>
    (await import('./commands/rules.js')).run(code, flags),
  );
  addExamples(
    command,
    ['rules file.hash', 'rules signature', 'rules --spec cinema', 'rules --format json'],
    'Exit code: 0, or 2 for an unknown code or rule set.',
  );
}

function defineWorker(program: Command): void {
  const command = program
    .command('worker')
    .summary('read files for verify --queue')
    .description('Take the scan jobs of verify --queue, until stopped by a signal.')
    .requiredOption('--queue <url>', 'the redis:// queue to take jobs from', requireValue)
    .requiredOption('--root <location...>', 'read only files under these folders or S3 prefixes', appendValue);
  addS3Flags(addKeyFlags(addJobsFlag(command))).action(async (flags) =>
    (await import('./commands/worker.js')).run(flags),
  );
  addExamples(
    command,
    ['worker --queue redis://queue.example:6379 --root /mnt/archive'],
    'The password may be in REELCHECK_QUEUE_PASSWORD, and not in the URL.\nExit code: 0 stopped by SIGTERM or Ctrl-C, 2 it could not start.',
  );
}

/** Commander's error as one line. It may quote a URL, so any password is removed. */
function formatUsageError(complaint: string): string {
  const line = complaint.trim().replaceAll('\n', ' ');
  // What is not even close to a command's name is most likely a package.
  const location = /unknown command '(.*)'$/.exec(line)?.[1];
  const word = location?.includes(' ') ? `"${location}"` : location;
  const hint = word ? `. To check a package, run: reelcheck verify ${word}` : '';
  return (line + hint).replace(/^error: /, '').replace(/:\/\/\S*@/g, '://');
}

export function createProgram(): Command {
  const program = new Command('reelcheck')
    .description('Verify, inspect and compare DCP and IMF packages, on disk or in S3.')
    .version(manifest.version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "show a command's options and examples")
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage()}`.replace(' [options]', '') })
    .hook('preAction', (_, command) => {
      if (command.opts().progress === 'json') useJsonMessages();
    })
    .exitOverride()
    .configureOutput({ outputError: (text) => printMessage('error', formatUsageError(text)) });
  defineVerify(program);
  defineInspect(program);
  defineDiff(program);
  defineFingerprint(program);
  defineRules(program);
  defineWorker(program);
  addExamples(
    program,
    [
      'verify /media/drive/FILM_FTR',
      'inspect /media/drive/FILM_FTR/picture.mxf',
      'diff /mnt/master/FILM_FTR /media/drive/FILM_FTR',
      'rules file.hash',
    ],
    'A location is a path or s3://bucket/prefix.',
  );
  return program;
}
