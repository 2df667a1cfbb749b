import type { Finding, SubtitleSummary } from '../api/verify.js';
import { ReelcheckError, toFailure } from '../base/errors.js';
import { summarizeSubtitle, tryReadSubtitle } from '../package/subtitle/summary.js';
import { toFailureFinding } from '../rules/delivery/file.js';
import { XML_MALFORMED } from '../rules/delivery/xml.js';
import { filterFindings } from '../rules/judge.js';
import { createFinding, type FileLocation, type RawFinding } from '../rules/rule.js';
import { baseName } from '../storage/location.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { parseXml } from '../xml/parse.js';

/** Gives nothing if the file is no subtitle document. */
export async function inspectSubtitle(
  storage: Storage,
  file: StoredFile,
): Promise<{ subtitle?: SubtitleSummary; findings: Finding[] } | undefined> {
  const xml = await tryReadSubtitle(storage, file).catch((error: unknown) => {
    throw new ReelcheckError(`Cannot read ${file.location}: ${toFailure(error).message}.`);
  });
  if (!xml) return undefined;
  if (xml.root) return { subtitle: summarizeSubtitle(xml.root), findings: [] };
  const message = `The subtitle document cannot be read as XML: ${xml.malformed?.message}.`;
  const raw = createFinding(XML_MALFORMED, { file: baseName(file.location), line: xml.malformed?.line, message });
  return { findings: filterFindings([raw], new Set()).findings };
}

/** The document of a timed-text track file. */
export async function inspectWrapped(
  bytes: Buffer,
  location: FileLocation,
): Promise<{ subtitle?: SubtitleSummary; findings?: RawFinding[] }> {
  try {
    const { root, malformed } = await parseXml(bytes);
    if (root) return { subtitle: summarizeSubtitle(root) };
    const message = `The document in the file cannot be read as XML: ${malformed?.message}.`;
    return { findings: [createFinding(XML_MALFORMED, { ...location, message, action: 'review' })] };
  } catch (error) {
    return { findings: [toFailureFinding(toFailure(error), location)] };
  }
}
