import { matchesLabel } from '../../../klv/label.js';
import { pluralize } from '../../base/words.js';
import { createFinding, ERROR, type Rule } from '../rule.js';
import type { TrackFileCheck } from './check.js';

const ELEMENT_KEY = '060e2b34.010201xx.0d010301.17xx0d';
const CONTAINER = '060e2b34.040101xx.0d010301.02130201';
const DESCRIPTOR = '060e2b34.02xx01xx.0d010101.01017300';
const remedy = 'The file must be wrapped again, with a tool that follows ST 429-14.';

const AUX_ESSENCE_KEY: Rule = {
  code: 'aux.essence-key',
  ...ERROR,
  meaning: 'An element of an Aux Data file does not have the key of a frame-wrapped Aux Data element.',
  reference: 'ST 429-14 6.1',
  remedy,
};

const AUX_CONTAINER: Rule = {
  code: 'aux.container',
  ...ERROR,
  meaning:
    'The descriptor, the Preface or the header partition pack of an Aux Data file lacks the container label of frame-wrapped Aux Data.',
  reference: 'ST 429-14 8',
  remedy,
};

const AUX_DESCRIPTOR: Rule = {
  code: 'aux.descriptor',
  ...ERROR,
  meaning: 'An Aux Data file has no Aux Data Essence Descriptor, or that has no DataEssenceCoding.',
  reference: 'ST 429-14 9',
  remedy,
};

export const AUX_DATA_CHECK: TrackFileCheck = {
  rules: [AUX_ESSENCE_KEY, AUX_CONTAINER, AUX_DESCRIPTOR],
  *run({ mxf, location }) {
    const { header } = mxf;
    const track = header?.track;
    if (!header || track?.essence !== 'aux-data') return;

    const wrong = mxf.essenceKeys.filter(({ key }) => !matchesLabel(key, ELEMENT_KEY));
    if (wrong[0]) {
      const { key, editUnit, offset } = wrong[0];
      const total = wrong.reduce((sum, { count }) => sum + count, 0);
      const message = `${pluralize(total, 'element has', 'elements have')} a key such as ${key}; that of frame-wrapped Aux Data ends 17xx0dyy.`;
      yield createFinding(AUX_ESSENCE_KEY, { ...location, message, editUnit, offset, actual: key });
    } else if (track.essenceTracks > 1) {
      const message = `The file has ${track.essenceTracks} essence tracks; each edit unit may have one data element only.`;
      yield createFinding(AUX_ESSENCE_KEY, { ...location, message, reference: 'ST 429-14 5.4' });
    }

    // An encrypted file's packs list the encrypted container. Its own label is in the cryptographic context.
    const places: [string, string[]][] = [['descriptor', track.container ? [track.container] : []]];
    if (!track.keyId) places.push(['Preface', header.containers], ['header partition pack', mxf.containers]);
    const lacking = places.find(([, labels]) => !labels.some((label) => matchesLabel(label, CONTAINER)));
    if (lacking) {
      const message = `The ${lacking[0]} does not have the container label of frame-wrapped Aux Data, which ends 02130201.`;
      yield createFinding(AUX_CONTAINER, { ...location, message, actual: lacking[1].join(' ') || null });
    }

    if (!matchesLabel(header.descriptor?.key ?? '', DESCRIPTOR)) {
      const found = header.descriptor?.name ?? header.descriptor?.key ?? 'absent';
      const message = `The descriptor is ${found}, not an Aux Data Essence Descriptor.`;
      yield createFinding(AUX_DESCRIPTOR, { ...location, message });
    } else if (!track.dataEssenceCoding) {
      const message = 'The descriptor has no DataEssenceCoding, so a server cannot tell what the data is.';
      yield createFinding(AUX_DESCRIPTOR, { ...location, message });
    }
  },
};
