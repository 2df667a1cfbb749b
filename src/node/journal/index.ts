import { isDeepStrictEqual } from 'node:util';
import { pluralize } from '../../base/words.js';
import type { ScanJob, Scanner, ScanResult } from '../../scan/job.js';
import { mergePlans } from '../../scan/portable.js';
import { JournalFile } from './file.js';
import { FileIdentifier } from './identity.js';
import { hashesAgree, isOutdated, matchRecord, type RunKeys, type ScanRecord, satisfies, toRecord } from './record.js';

export interface JournalOptions extends RunKeys {
  /** In seconds: older results are measured again. */
  maxAge?: number;
  signal?: AbortSignal;
  notify?: (notice: string) => void;
}

const NO_CTIME =
  'Some files are on a drive or share that does not seem to record when a file was replaced, so the journal can miss ' +
  'that. If files were copied there since the last run, give --max-age 0.';

/** Answers what it can from the journal at `path`, and records what `scanner` reads. It closes `scanner` too. */
export async function openJournal(path: string, scanner: Scanner, options: JournalOptions = {}): Promise<Scanner> {
  const { maxAge = Number.POSITIVE_INFINITY } = options;
  const file = await JournalFile.open(path, options.signal);
  if (file.damaged > 0) {
    const lines = pluralize(file.damaged, 'damaged or unfinished line');
    options.notify?.(`The journal ${path} has ${lines}. Files that have no usable record are read again.`);
  }

  // A date far in the future comes from a wrong clock, so it counts as old too.
  const isRecent = ({ facts }: ScanRecord): boolean =>
    Math.abs(Date.now() - Date.parse(facts.measuredAt)) < maxAge * 1000;

  const identifier = new FileIdentifier(options.signal);
  const otherRelease = `The journal ${path} has records of another release. Their files are read again.`;
  const notified = new Set<string>();
  function notifyOnce(notice: string): void {
    if (!notified.has(notice)) options.notify?.(notice);
    notified.add(notice);
  }

  async function scan(job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult> {
    const { location } = job.file;
    const { identity, lacksCtime } = (await identifier.identify(job.file)) ?? {};
    const found = file.find(location);
    const known = matchRecord(job.file, identity, found);
    if (isOutdated(found)) notifyOnce(otherRelease);
    if (known && job.fresh) {
      // The record is withdrawn first, so that a doubtful result is gone even if the run is killed in the second read.
      await file.append({ location });
    } else if (known && isRecent(known) && satisfies(known, job, options)) {
      if (lacksCtime) notifyOnce(NO_CTIME);
      const { mxf, spans, ...rest } = known.facts;
      return { facts: { ...rest, mxf: job.mxf ? mxf : undefined, spans: job.spans && spans, fromJournal: true } };
    }
    // An original and its version files may want different stills. Otherwise each would replace the other's record.
    const result = await scanner.scan(
      job.plan ? { ...job, plan: mergePlans(known?.facts.plan, job.plan) } : job,
      onBytes,
    );
    const { facts } = result;
    // If the path now leads to another file, it is not known which one was read.
    if (!facts || !identity || !isDeepStrictEqual(identity, (await identifier.identify(job.file))?.identity)) {
      // A file that can no longer be read must not pass a later run because of its old record.
      if (known && !job.fresh) await file.append({ location });
    } else if (!job.fresh) await file.append(toRecord(job, identity, facts, options));
    else if (known && hashesAgree(known.facts, facts)) {
      // A second read may only hash the file. The journal then keeps the fuller facts of the first.
      await file.append(known.facts.mxf && !job.mxf ? known : toRecord(job, identity, facts, options));
    }
    return result;
  }

  return {
    get capacity() {
      return scanner.capacity;
    },
    knownFiles: file.knownFiles,
    scan,
    close: () => scanner.close().finally(() => file.close()),
  };
}
