// A venue's own rules, as the JSON file that `--spec` takes. People store these: add, but never rename or remove.
import type { Aspect, RuleSetName, Severity, Standard } from './verify.js';

/** What every composition must be. A list means "one of". */
export interface Requirements {
  standard?: Standard | Standard[];
  /** Such as `24/1` or `24000/1001`. A whole number will do too. */
  editRate?: string | number | (string | number)[];
  resolution?: '2K' | '4K' | ('2K' | '4K')[];
  aspect?: Aspect | Aspect[];
  /** The main soundfield, such as `5.1` or `7.1`. */
  sound?: string | string[];
  /** Language tags. `en` is met by `en-GB` too. Text that is part of the picture is not seen. */
  subtitles?: string | string[];
  stereoscopic?: boolean | boolean[];
  encrypted?: boolean | boolean[];
  versionFile?: boolean | boolean[];
  /** The longest running time. */
  maxMinutes?: number;
  /** The highest bit rate of any one picture frame, in Mbit/s. */
  maxMbps?: number;
  /** The highest Leq(m) of the main sound, in dB. It needs `--analyze`. */
  maxLeqm?: number;
}

export interface VenueRules {
  /** For an editor. It is not read. */
  $schema?: string;
  /** The version of this format. */
  version?: 1;
  /** What reports call these rules. The default is the path of the file. */
  name?: string;
  /** The rule sets that apply too. */
  extends?: RuleSetName | RuleSetName[];
  /** By finding code, or by `family.*`. A code wins over its family. */
  severity?: Record<string, Severity>;
  require?: Requirements;
}
