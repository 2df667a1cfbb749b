import { labelByte } from '../../../klv/label.js';
import type { EssenceKeyUse, MxfFacts, MxfFault } from '../../mxf/facts.js';
import { elementTypeOf, familyOf } from '../../mxf/keys.js';
import { divide, floor, multiply } from '../../rational.js';
import { counted, grouped } from '../../words.js';
import { finding, type Particulars, type Rule } from '../rule.js';
import { type FileRules, faultParticulars } from './track-file.js';

const either =
  'If the file also fails its hash, copy it again. If not, it was broken before it was hashed, and must be wrapped again.';

const malformed: Rule = {
  code: 'mxf.malformed',
  severity: 'error',
  action: 'remaster',
  meaning:
    'The KLV chain breaks, the header metadata or an encrypted triplet cannot be parsed, or the file is not MXF at all.',
  reference: 'ST 377-1',
  remedy: either,
};

const truncated: Rule = {
  code: 'mxf.truncated',
  severity: 'error',
  action: 'remaster',
  meaning: 'The track file ends early: in a packet, or before its footer partition.',
  reference: 'ST 377-1',
  remedy: either,
};

const duration: Rule = {
  code: 'mxf.duration',
  severity: 'error',
  action: 'remaster',
  meaning:
    "The header's duration is not the number of edit units that are there. With --quick, the index table stands for them.",
  reference: 'ST 377-1',
  remedy: either,
};

const index: Rule = {
  code: 'mxf.index',
  severity: 'error',
  action: 'remaster',
  meaning:
    'The index table, by which a player finds each frame, is absent, is incomplete or points to the wrong place.',
  reference: 'ST 377-1 11',
  remedy: either,
};

const partition: Rule = {
  code: 'mxf.partition',
  severity: 'error',
  action: 'remaster',
  meaning: 'A partition pack or the random index pack points to the wrong place, or gives a wrong byte count.',
  reference: 'ST 377-1 7.1',
  remedy: either,
};

const form: Rule = {
  code: 'mxf.form',
  severity: 'warning',
  action: 'review',
  meaning:
    'The track file is readable, but some servers refuse it: a run-in, an open header, no random index pack, or in a DCP a BER length that is not four bytes.',
  reference: 'ST 429-3',
  remedy: 'Try it on the server that will play it, or have it wrapped again.',
};

const BY_KIND: Partial<Record<MxfFault['kind'], Rule>> = { malformed, truncated, index, partition, form };

type Measure = Omit<Particulars, 'file'>;

/** The descriptor may count frames where the track counts pairs of them, or samples where it counts frames. */
function containerDurationFits({ header }: MxfFacts, units: number): boolean {
  const { containerDuration, track } = header ?? {};
  if (!containerDuration || !track || containerDuration === units) return true;
  const rate = track.sound?.sampleRate ?? track.picture?.frameRate;
  return !!rate && !!track.editRate && floor(divide(multiply(rate, units), track.editRate)) === containerDuration;
}

/** Duration three ways: the header's, the index table's, and the edit units counted. */
function durationFault(mxf: MxfFacts): [Rule, Measure] | undefined {
  const { countedDuration, indexDuration, header } = mxf;
  const declared = header?.track?.duration ?? null;
  const actual = countedDuration ?? indexDuration;
  if (!mxf.whole || actual === null) return undefined;
  const holds = `${countedDuration === null ? 'its index table has' : 'the file holds'} ${grouped(actual)}`;
  if (declared !== null && declared !== actual) {
    // The first sequence number or index entry that is out of place is where the edit units went missing.
    const firstOf = (wanted: MxfFault['kind']): MxfFault | undefined => mxf.faults.find(({ kind }) => kind === wanted);
    const { offset, editUnit } = firstOf('sequence') ?? firstOf('index') ?? {};
    const message = `The header says ${counted(declared, 'edit unit')}, but ${holds}.`;
    const first = countedDuration === null ? undefined : (editUnit ?? Math.min(declared, actual));
    return [duration, { message, expected: declared, actual, offset, editUnit: first }];
  }
  if (!containerDurationFits(mxf, actual)) {
    const expected = header?.containerDuration ?? 0;
    return [
      duration,
      { message: `The descriptor's ContainerDuration is ${grouped(expected)}, but ${holds}.`, expected, actual },
    ];
  }
  if (indexDuration === null || indexDuration === actual || mxf.faults.some(({ kind }) => kind === 'index'))
    return undefined;
  const message = `The index table covers ${counted(indexDuration, 'edit unit')}, but ${holds}.`;
  return [index, { message, expected: indexDuration, actual, editUnit: Math.min(indexDuration, actual) }];
}

/** Byte 13 of an element's key: the item of a content package, of the generic container, or a compound one (ST 379). */
const ITEM_TYPES = { picture: [0x05, 0x15, 0x18], sound: [0x06, 0x16, 0x18] };

/** Elements of another kind than the track, or of another type than most, which a player will not take for its frames. Aux Data has a rule of its own. */
function strayKeys({ header, essenceKeys }: MxfFacts): EssenceKeyUse[] {
  const usual = essenceKeys.toSorted((a, b) => b.count - a.count)[0]?.key;
  if (!usual || header?.track?.essenceTracks !== 1 || header.track.essence === 'aux-data') return [];
  const { picture, sound } = header.track;
  const items = picture ? ITEM_TYPES.picture : sound?.pcm ? ITEM_TYPES.sound : undefined;
  const generic = essenceKeys.filter(({ key }) => familyOf(key) === '0d010301');
  if (items && generic.length > 0 && generic.every(({ key }) => !items.includes(labelByte(key, 13)))) return generic;
  return essenceKeys.filter(
    ({ key }) => familyOf(key) === familyOf(usual) && elementTypeOf(key) !== elementTypeOf(usual),
  );
}

export const mxfRules: FileRules = {
  rules: [malformed, truncated, duration, index, partition, form],
  *check({ mxf, blame, isDcp }) {
    const [rule, measure] = durationFault(mxf) ?? [];
    if (rule && measure) yield finding(rule, { ...blame, ...measure });
    for (const fault of mxf.faults) {
      const own = BY_KIND[fault.kind];
      // Edit units that are not there put the index wrong too.
      if (own && !(own === index && rule === duration)) yield finding(own, { ...blame, ...faultParticulars(fault) });
    }
    const [stray] = strayKeys(mxf);
    if (stray) {
      const { key, count, editUnit, offset } = stray;
      const message = `${counted(count, 'element has', 'elements have')} the key ${key}, which is not that of the file's essence.`;
      yield finding(malformed, { ...blame, message, editUnit, offset });
    }
    if (isDcp && mxf.unusualBer) {
      const { width, offset } = mxf.unusualBer;
      yield finding(form, {
        ...blame,
        message: `An essence element has a BER length of ${counted(width, 'byte')}; servers expect 4.`,
        offset,
      });
    }
  },
};
