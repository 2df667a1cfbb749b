import type { FaultKind, MxfFault } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import { listFaults } from '../asset-facts.js';
import { toCauses, toFileCauses } from '../causes.js';
import { createFinding, ERROR, type Rule, WARNING } from '../rule.js';
import { type MeasuredFault, type TrackFileCheck, type TrackFileContext, toFaultDetails } from './check.js';
import { findCinemaFaults } from './cinema.js';
import { findDurationFault } from './duration.js';
import { findKeyFaults } from './essence-keys.js';

const BROKEN_FILE = {
  ...ERROR,
  holdsForBadCopy: true,
  remedy:
    'If the file also fails its hash, copy it again. If not, it was broken before it was hashed, and must be wrapped again.',
};
const DOUBTFUL_FILE = { ...WARNING, holdsForBadCopy: true };
const TRY_OR_REWRAP = 'Try it on the server that will play it, or have it wrapped again.';

const MXF_MALFORMED: Rule = {
  code: 'mxf.malformed',
  ...BROKEN_FILE,
  meaning:
    'The KLV chain breaks, or the file is not MXF at all. Or the header metadata, the key of a frame or an encrypted triplet cannot be parsed, lacks what a reader needs, or contradicts the rest.',
  reference: 'ST 377-1',
};

const MXF_TRUNCATED: Rule = {
  code: 'mxf.truncated',
  ...BROKEN_FILE,
  meaning: 'The track file ends early: in a packet, or before its footer partition.',
  reference: 'ST 377-1',
};

const MXF_DURATION: Rule = {
  code: 'mxf.duration',
  ...BROKEN_FILE,
  meaning:
    "The header's duration is not the number of edit units that are there. With --quick, the index table gives that number. In a DCP, the descriptor must give that duration too.",
  reference: 'ST 377-1',
};

const MXF_INDEX: Rule = {
  code: 'mxf.index',
  ...BROKEN_FILE,
  meaning:
    'The index table, by which a player finds each frame, is absent, is incomplete or points to the wrong place.',
  reference: 'ST 377-1 11',
};

const MXF_PARTITION: Rule = {
  code: 'mxf.partition',
  ...BROKEN_FILE,
  meaning:
    'A partition pack or the random index pack points to the wrong place, gives a wrong count, or disagrees with the others.',
  reference: 'ST 377-1 7.1',
};

export const MXF_PATTERN: Rule = {
  code: 'mxf.pattern',
  specs: { imf: 'error' },
  ...BROKEN_FILE,
  meaning:
    "A DCP's track file is not OP-Atom with one essence track: it may be an IMF or broadcast file. Under the rule set imf, an IMF track file is not OP1a with one material package, one essence container and one essence track, or has an Origin that is not 0.",
  reference: 'ST 429-3',
  remedy: "Have the essence wrapped again as a track file of the package's standard.",
};

export const MXF_EDIT_RATE: Rule = {
  code: 'mxf.edit-rate',
  ...DOUBTFUL_FILE,
  specs: { imf: 'error' },
  isOncePerFile: true,
  meaning:
    "The index table counts at another rate than the track, so a player that believes it seeks to the wrong frame. Under the rule set imf this is an error in IAB, MGA and ISXD, as is a rate of 0/0 there, and an IAB SampleRate that is not the track's.",
  reference: 'ST 377-1 11',
  remedy: TRY_OR_REWRAP,
};

export const MXF_FORM: Rule = {
  code: 'mxf.form',
  specs: { cinema: 'error' },
  ...DOUBTFUL_FILE,
  meaning:
    'The track file is readable, but servers may refuse it: a run-in, an open header, no random index pack, or a value that is absent or odd and that most readers do not need. In a DCP, also a layout that MXF allows and servers do not expect, or a BER length that is not four bytes.',
  reference: 'ST 429-3',
  remedy: TRY_OR_REWRAP,
};

const MXF_UNCHECKED: Rule = {
  code: 'mxf.unchecked',
  ...DOUBTFUL_FILE,
  meaning:
    "Neither the essence nor the index table says how long the track file is, so the header's duration could not be confirmed.",
  remedy: 'After --quick, run a full check. Otherwise play the end of the file.',
};

const RULES_BY_KIND: Partial<Record<MxfFault['kind'], Rule>> = {
  malformed: MXF_MALFORMED,
  truncated: MXF_TRUNCATED,
  duration: MXF_DURATION,
  index: MXF_INDEX,
  partition: MXF_PARTITION,
  pattern: MXF_PATTERN,
  'edit-rate': MXF_EDIT_RATE,
  form: MXF_FORM,
};

/** The findings that may say the same as a fault, by its `imfRule`. */
const IMF_FILE_CODES = {
  packages: ['mxf.pattern', 'mxf.package'],
  descriptor: [
    'mxf.edit-rate',
    'audio.format',
    'subtitle.profile',
    'iab.descriptor',
    'isxd.descriptor',
    'sadm.descriptor',
  ],
};

/** The plug-ins of IMF demand more of an index table than the core constraints do. */
export function isPlugIn(track: Track | undefined): boolean {
  return track?.mapping === 'iab' || track?.mapping === 'mga' || track?.mapping === 'isxd';
}

/** The faults that count for this file. A server cannot use a file that is not OP-Atom, so its other DCP faults do not. */
function listApplicableFaults({ mxf, isDcp }: TrackFileContext): MeasuredFault[] {
  const cinema = isDcp ? findCinemaFaults(mxf) : [];
  const strict = isDcp && cinema.every(({ kind }) => kind !== 'pattern');
  const [keys, length] = [findKeyFaults(mxf, strict), findDurationFault(mxf, strict)];
  return [length ?? [], cinema, listFaults(mxf), keys].flat().flatMap((fault) => {
    if (strict || !fault.outsideDcp) return fault;
    return fault.outsideDcp === 'allowed' || isDcp ? [] : { ...fault, kind: 'form' };
  });
}

/** The code of another finding that says the same as this fault, or explains it. */
function findCauseCode(fault: MxfFault, kinds: Set<FaultKind>, isMisdescribed: boolean): string | undefined {
  const { kind, sameAs, standsAlone } = fault;
  if (isMisdescribed && !standsAlone && (kind === 'duration' || kind === 'index')) return MXF_MALFORMED.code;
  // Missing edit units make the index wrong too.
  const cause = kind === 'index' ? 'duration' : sameAs;
  return cause && kinds.has(cause) ? (RULES_BY_KIND[cause]?.code ?? `essence.${cause}`) : undefined;
}

export const MXF_CHECK: TrackFileCheck = {
  rules: [...Object.values(RULES_BY_KIND), MXF_UNCHECKED],
  *run(context) {
    const { mxf, location } = context;
    const faults = listApplicableFaults(context);
    const kinds = new Set(faults.flatMap(({ kind, harmless, standsAlone }) => (harmless || standsAlone ? [] : kind)));
    // Frames are counted by what the header says, so a malformed header can explain a wrong count.
    const violations = new Set(mxf.header?.violations.map(({ message }) => message));
    const isMisdescribed = faults.some(({ kind, message }) => kind === 'malformed' && violations.has(message));
    const places = new Set<string>();
    for (const fault of faults) {
      const rule = RULES_BY_KIND[fault.kind];
      const place = `${fault.kind} ${fault.offset} ${fault.editUnit}`;
      if (!rule || places.has(place)) continue;
      places.add(place);
      const details = toFaultDetails(fault);
      if (rule === MXF_FORM) details.message += ' Servers may refuse the file.';
      const { expected, actual } = fault;
      const causedBy = toCauses(findCauseCode(fault, kinds, isMisdescribed));
      if (fault.isOutsideProfile) causedBy.push(...toFileCauses(location, ['picture.profile']));
      if (fault.imfRule && !context.isDcp) causedBy.push(...toFileCauses(location, IMF_FILE_CODES[fault.imfRule]));
      const raw = createFinding(rule, { ...location, ...details, expected, actual, causedBy });
      if (rule === MXF_EDIT_RATE && !isPlugIn(mxf.header?.track)) raw.specs = undefined;
      yield { ...raw, minor: rule.severity === 'warning' && !fault.standsAlone };
    }
    const track = mxf.header?.track;
    const isMeasured = (mxf.countedDuration ?? mxf.clipDuration ?? mxf.indexDuration) !== null;
    if (mxf.whole && track && track.essence !== 'timed-text' && !isMeasured) {
      const message =
        'The length of the file was not checked: its edit units cannot be counted, and its index table does not say.';
      yield { ...createFinding(MXF_UNCHECKED, { ...location, message }), minor: true };
    }
  },
};
