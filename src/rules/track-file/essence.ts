import { toNumber } from '../../base/rational.js';
import { pluralize } from '../../base/words.js';
import type { MxfFault } from '../../mxf/facts.js';
import { frameFactsOf } from '../../scan/job.js';
import { listFaults } from '../asset-facts.js';
import { toCauses } from '../causes.js';
import { createFinding, ERROR, INFO, type Rule, WARNING } from '../rule.js';
import { UNPLAYABLE } from '../specs/grades.js';
import { type TrackFileCheck, toFaultDetails } from './check.js';

const BROKEN_FRAME = {
  ...ERROR,
  holdsForBadCopy: true,
  remedy:
    'If the file also fails its hash, copy it again. If not, the frame was broken before it was hashed, and the file must be made again.',
};

const ESSENCE_CODESTREAM: Rule = {
  code: 'essence.codestream',
  ...BROKEN_FRAME,
  meaning:
    "A JPEG 2000 frame's markers, or an MPEG-2 frame's headers, are broken or contradict the descriptor. Zeroes that pad a whole frame are a warning.",
  reference: 'ISO/IEC 15444-1 A',
};

const ESSENCE_CORRUPT: Rule = {
  code: 'essence.corrupt',
  ...WARNING,
  specs: { cinema: 'error' },
  holdsForBadCopy: true,
  meaning:
    "A JPEG 2000 frame's coded data breaks the rule of bit stuffing, so a part of it was overwritten. The frame may show specks or blocks, or stop a server.",
  reference: 'ISO/IEC 15444-1 A.1.1',
  remedy:
    'If the file also fails its hash, copy it again; to screen it before that, play these frames on the server first. If not, the frame was damaged before it was hashed, and the file must be made again.',
};

const ESSENCE_FRAME_SIZE: Rule = {
  code: 'essence.frame-size',
  ...BROKEN_FRAME,
  meaning: 'A frame of sound does not have the size that its sample rate, edit rate and block size imply.',
  reference: 'ST 382',
};

const ESSENCE_BITRATE: Rule = {
  code: 'essence.bitrate',
  ...UNPLAYABLE,
  holdsForBadCopy: true,
  meaning: 'A picture frame of a DCP is over the DCI limit: 250 Mbit/s, or 500 at high frame rates.',
  reference: 'DCI DCSS 4.3.3',
  remedy:
    'Older servers may stutter or stop. Try that passage on the server, or have the picture encoded at a lower rate.',
};

const ESSENCE_KEY: Rule = {
  code: 'essence.key',
  ...BROKEN_FRAME,
  meaning: "The key given for a track file's KeyId does not decrypt it.",
  reference: 'ST 429-6',
  remedy:
    'Check the key file, or ask for a new KDM. If mastering has the same key, the file was encrypted with another one.',
};

export const ESSENCE_NO_KEY: Rule = {
  code: 'essence.no-key',
  ...WARNING,
  holdsForBadCopy: true,
  meaning:
    'Keys were given, but none for this encrypted file, so its integrity codes were not checked. If they fit no file of the package, it cannot pass.',
  remedy: "Add the key, or a KDM for the file's composition.",
};

const ESSENCE_NO_HMAC: Rule = {
  code: 'essence.no-hmac',
  ...INFO,
  holdsForBadCopy: true,
  meaning:
    'Keys were given, but the file has no integrity codes, so a change to its encrypted frames would not be seen.',
  reference: 'ST 429-6',
  remedy: 'Nothing, unless the venue demands integrity codes. Then the file must be encrypted again, with them.',
};

const ESSENCE_HMAC: Rule = {
  code: 'essence.hmac',
  ...BROKEN_FRAME,
  meaning: "An encrypted frame's integrity code fails: it changed after it was encrypted.",
  reference: 'ST 429-6',
};

const ESSENCE_SEQUENCE: Rule = {
  code: 'essence.sequence',
  ...BROKEN_FRAME,
  meaning:
    'A frame of an encrypted file is out of place, from another file, or not encrypted. In timed text, which old tools numbered wrongly, a wrong number is a warning.',
  reference: 'ST 429-6',
};

const ESSENCE_ZEROED: Rule = {
  code: 'essence.zeroed',
  specs: { cinema: 'error' },
  severity: 'warning',
  action: 'recopy',
  holdsForBadCopy: true,
  meaning:
    'A file that fails its hash has whole sectors of zeroes inside compressed or encrypted essence. The damage is probably there. In encrypted essence, which never has them, they are an error if the hash does not fail.',
  remedy:
    'A failing drive or an unfinished copy leaves such sectors. Copy the file again, to another drive if it happens twice.',
};

const RULES_BY_KIND: Partial<Record<MxfFault['kind'], Rule>> = {
  codestream: ESSENCE_CODESTREAM,
  corrupt: ESSENCE_CORRUPT,
  'frame-size': ESSENCE_FRAME_SIZE,
  key: ESSENCE_KEY,
  hmac: ESSENCE_HMAC,
  sequence: ESSENCE_SEQUENCE,
  zeroed: ESSENCE_ZEROED,
};

export const ESSENCE_CHECK: TrackFileCheck = {
  rules: [...Object.values(RULES_BY_KIND), ESSENCE_BITRATE, ESSENCE_NO_KEY, ESSENCE_NO_HMAC],
  *run({ mxf, location, isDcp, intact, expectsKey }) {
    for (const fault of listFaults(mxf)) {
      const rule = RULES_BY_KIND[fault.kind];
      if (!rule) continue;
      const raw = createFinding(rule, { ...location, ...toFaultDetails(fault) });
      if (rule === ESSENCE_CODESTREAM && mxf.header?.track?.mapping === 'mpeg2') raw.reference = 'ISO/IEC 13818-2 6.2';
      if (rule === ESSENCE_CORRUPT && intact === false) raw.action = 'recopy';
      if (rule !== ESSENCE_ZEROED) yield fault.harmless ? { ...raw, ...WARNING } : raw;
      else if (intact === false) yield raw;
      else if (!fault.harmless) yield { ...raw, ...ERROR };
    }
    const { authenticated, sizes } = frameFactsOf(mxf);
    const { editRate, keyId, encryption } = mxf.header?.track ?? {};
    if (keyId && expectsKey && authenticated === 0 && !encryption?.integrityCodes) {
      yield createFinding(ESSENCE_NO_HMAC, { ...location, message: 'The file has no integrity codes to check.' });
    }
    if (keyId && expectsKey && authenticated === undefined) {
      const message = `No key was given for ${keyId}, so the file's integrity codes were not checked.`;
      yield createFinding(ESSENCE_NO_KEY, { ...location, message, causedBy: toCauses('kdm.composition') });
    }
    const { overLimit, peak = 0, peakEditUnit } = sizes ?? {};
    if (!isDcp || !overLimit || !editRate) return;
    const toMbps = (bytes: number): number => (bytes * 8 * toNumber(editRate)) / 1e6;
    // The peak is rounded up, so that it never reads the same as the limit that it passes.
    const [limit, peakRate] = [Math.round(toMbps(overLimit.limit)), Math.ceil(toMbps(peak) * 10) / 10];
    const message = `${pluralize(overLimit.frames, 'frame is', 'frames are')} over the DCI limit of ${limit} Mbit/s. The peak is ${peakRate} Mbit/s, at edit unit ${peakEditUnit}.`;
    yield createFinding(ESSENCE_BITRATE, {
      ...location,
      message,
      editUnit: overLimit.editUnit,
      offset: overLimit.offset,
      expected: overLimit.limit,
      actual: peak,
    });
  },
};
