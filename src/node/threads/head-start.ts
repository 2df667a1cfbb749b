import type { Site } from '../../package/find.js';
import type { Scanner } from '../../scan/job.js';
import { isS3 } from '../../storage/location.js';
import type { LocalScanner } from './local.js';

function isLocal(scanner: Scanner): scanner is LocalScanner {
  return 'anticipate' in scanner;
}

/**
 * Starts hashing a package's largest track files before its XML has said that they are wanted, and with SHA-1.
 * The guess is nearly always right; where a wrong one would cost money or be recorded, none is made.
 * Returns the function that stops the wrong ones.
 */
export async function headStart(scanner: Scanner, [site, ...others]: Site[]): Promise<(() => void) | undefined> {
  if (!site || others.length > 0 || site.only !== undefined || isS3(site.location) || !isLocal(scanner))
    return undefined;
  // Waiting for the threads keeps the XML parser from taking a processor that they need to start.
  return scanner.anticipate(
    [...site.listing].flatMap(([path, entry]) =>
      entry.type === 'file' && /\.mxf$/i.test(path)
        ? { file: entry.file, depth: 'full', algorithms: ['sha1'], mxf: true }
        : [],
    ),
  );
}
