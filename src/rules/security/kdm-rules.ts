import { INFO, type Rule, UNCHECKED, WARNING } from '../rule.js';

/** With `--private-key`, a KDM is first of all a source of keys, so these are then warnings. */
const REFUSED = { severity: 'error', action: 'review', holdsForBadCopy: true, reference: 'ST 430-1' } as const;
const GENTLER = 'With --private-key, this is a warning.';

export const KDM_COMPOSITION: Rule = {
  code: 'kdm.composition',
  ...UNCHECKED,
  meaning: 'A composition is encrypted, but every KDM given is for another one and holds none of its keys.',
  reference: 'ST 430-1',
  remedy: 'Check again with a KDM that was made for this composition. It is ordered by the Id of the CPL.',
};

export const KDM_VALIDITY: Rule = {
  code: 'kdm.validity',
  ...INFO,
  holdsForBadCopy: true,
  meaning:
    'With --private-key and without --at: a KDM has expired, is not valid yet, or has dates that cannot be read. Its keys were still used.',
  reference: 'ST 430-1',
  remedy:
    'Nothing needs to be done for this check. To play the composition, a server needs a KDM that is valid at the time.',
};

export const KDM_PLAYLIST: Rule = {
  code: 'kdm.playlist',
  ...REFUSED,
  meaning: `A KDM has keys of this composition, but is for another playlist: often the original's KDM, sent for a version file. ${GENTLER}`,
  remedy: 'Ask for a KDM for the Id of this CPL.',
};

export const KDM_KEYS: Rule = {
  code: 'kdm.keys',
  ...REFUSED,
  meaning: `A KDM lacks a key that the playlist needs, gives one the wrong type, or lists more keys than it holds. ${GENTLER}`,
  remedy: 'Ask for a new KDM, made from the playlist that was delivered.',
};

export const KDM_WINDOW: Rule = {
  code: 'kdm.window',
  ...REFUSED,
  meaning: `The time of the show, which is now unless --at gives another, is outside the period in which a KDM is valid. ${GENTLER}`,
  remedy:
    'If the show is at another time, give that with --at. If not, ask for a KDM that covers it, in your time zone.',
};

export const KDM_RECIPIENT: Rule = {
  code: 'kdm.recipient',
  ...REFUSED,
  meaning: `A KDM was made for another certificate than the one that --recipient gives. ${GENTLER}`,
  remedy:
    "Send the certificate of this screen's server, and ask for a KDM for it. A new media block has a new certificate.",
};

export const KDM_SIGNATURE: Rule = {
  code: 'kdm.signature',
  ...REFUSED,
  meaning: `A KDM is not signed, was changed after signing, is not signed in the standard form, has a broken chain of certificates, or is valid for longer than one of them. ${GENTLER}`,
  reference: 'ST 430-3',
  remedy:
    'A server refuses it. Use the file as it was sent, since saving it from an editor can break it; or ask for a new one.',
};

export const KDM_AUTHENTICATOR: Rule = {
  code: 'kdm.authenticator',
  ...REFUSED,
  meaning: `A KDM's ContentAuthenticator is the thumbprint of no certificate that signed the playlist. ${GENTLER}`,
  remedy:
    'The playlist may have been signed again since the KDM was made. Ask for a new KDM for the delivered playlist.',
};

export const KDM_DEVICES: Rule = {
  code: 'kdm.devices',
  ...WARNING,
  holdsForBadCopy: true,
  meaning:
    'In the list of devices that a KDM trusts, a thumbprint is not 20 bytes long, or "trust any device" stands beside others.',
  reference: 'DCI DCSS 9.4.3.5',
  remedy: 'Load the KDM on the server and play the start, or ask for a KDM of another formulation.',
};

export const KDM_UNUSABLE: Rule = {
  code: 'kdm.unusable',
  ...WARNING,
  meaning: 'Among several KDMs, a file that may be one could not be used. The others were.',
  remedy: 'If it is for one of your screens, get it again.',
};
