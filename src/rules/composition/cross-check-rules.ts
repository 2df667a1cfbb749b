import type { Standard } from '../../api/verify.js';
import type { Rule } from '../rule.js';

function rule(code: string, meaning: string, reference: string): Rule {
  const remedy = 'The CPL must be made again from the track files that are delivered, and with it any KDM.';
  return { code, severity: 'error', action: 'remaster', meaning, reference, remedy };
}

export const editRate = rule(
  'cpl.edit-rate',
  "The CPL's EditRate is not that of the track file's essence track. IMF timed text may be counted at any rate.",
  'ST 429-7 8.1.3',
);
export const intrinsicDuration = rule(
  'cpl.intrinsic-duration',
  "The CPL's IntrinsicDuration is not the number of edit units in the track file.",
  'ST 429-7 8.1.4',
);
export const keyId = rule(
  'cpl.key-id',
  "The CPL's KeyId is not the track file's, is absent for an encrypted file, or is there for a plain one.",
  'ST 429-7 8.2.1',
);
export const essenceKind = rule(
  'cpl.essence-kind',
  'The CPL uses a file as one kind of essence, and it holds another.',
  'ST 429-7 7.3',
);
export const coding = rule(
  'cpl.data-essence-coding',
  "The CPL's DataEssenceCoding, or Dolby's DataType, is not the descriptor's.",
  'ST 429-14 10.3.1',
);
export const frameRate = rule(
  'cpl.frame-rate',
  "The CPL's FrameRate is not the picture's, which is twice the edit rate for a stereoscopic file.",
  'ST 429-7 8.4.1',
);
export const playRange = rule(
  'cpl.play-range',
  'EntryPoint and Duration reach outside IntrinsicDuration. Loose Interop subtitles have no length to pass.',
  'ST 429-7 8.1.6',
);

export const CLAUSES: Partial<Record<Standard, Map<Rule, string>>> = {
  interop: new Map([
    [editRate, '6.1.3'],
    [intrinsicDuration, '6.1.4'],
    [keyId, '6.2.1'],
    [essenceKind, '5.3'],
    [frameRate, '6.4.1'],
    [playRange, '6.1.6'],
  ]),
  imf: new Map([
    [editRate, '6.11.3'],
    [intrinsicDuration, '6.11.4'],
    [keyId, '6.12.3'],
    [essenceKind, '6.9.3'],
    [playRange, '6.11.6'],
  ]),
};
