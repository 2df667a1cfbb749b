// Locations as people paste them: in quotes that no shell has removed, or as a file URL.
import { fileUrlToPath, pathExists } from '#platform';
import { ReelcheckError } from '../base/errors.js';

/** On Windows, `"C:\FILM\"` reaches a program as `C:\FILM"`, so one quote may come alone. */
const QUOTES = /^\s*["'\u201c\u201d\u2018\u2019]+|["'\u201c\u201d\u2018\u2019]+\s*$/g;

function readFileUrl(url: string): string {
  // People also put `file://` before a path as it is. Then `#`, `?` and a lone `%` are parts of a name.
  const escaped = url.replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent);
  try {
    const asTyped = fileUrlToPath(url.replace(/[#?%]/g, encodeURIComponent));
    return pathExists(asTyped) ? asTyped : fileUrlToPath(escaped);
  } catch {
    throw new ReelcheckError(`${url} is not a path on this machine: give the path of the folder itself.`);
  }
}

/** A path that really has such a name is left as it is. So is a key in S3, unless the quotes are around it. */
export function cleanTypedLocation(typed: string): string {
  const bare = typed.replace(QUOTES, '');
  const isUrl = /^file:\//i.test(bare);
  if ((bare === typed && !isUrl) || bare === '' || /^s3:\/\//i.test(typed) || pathExists(typed)) return typed;
  return isUrl ? readFileUrl(bare) : bare;
}
