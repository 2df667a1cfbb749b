import { ERROR, type Rule, WARNING } from '../rule.js';
import { UNPLAYABLE } from '../specs/grades.js';

export const SIGNATURE_INVALID: Rule = {
  code: 'signature.invalid',
  ...ERROR,
  meaning: 'A document changed after it was signed, or its signature is broken or covers only a part of it.',
  reference: 'ST 429-7 6.13',
  remedy: 'Get the document as it was signed, or have it signed again. Even re-indenting it breaks the signature.',
};

export const SIGNATURE_CHAIN: Rule = {
  code: 'signature.chain',
  ...ERROR,
  meaning:
    'The certificates in a signature do not lead from the signer to a root: one is absent, damaged or not allowed to sign others.',
  reference: 'ST 429-7 6.13',
  remedy: 'Have the document signed again, with the whole chain of certificates.',
};

export const SIGNATURE_SIGNER: Rule = {
  code: 'signature.signer',
  ...ERROR,
  meaning:
    'Signer names a certificate other than the one that signed, or one of Signer and Signature is alone. It is a warning if the signature has only a key and no certificate, so that Signer cannot be compared.',
  reference: 'ST 429-7 6.12',
  remedy: 'Have the document signed again.',
};

export const SIGNATURE_ABSENT: Rule = {
  code: 'signature.absent',
  ...UNPLAYABLE,
  meaning: 'A playlist or a packing list for encrypted content is not signed.',
  remedy: 'Ask for a signed package: many servers will not play encrypted content without one.',
};

export const SIGNATURE_EXPIRED: Rule = {
  code: 'signature.expired',
  ...WARNING,
  meaning:
    "A certificate was not valid at the document's IssueDate, or that date cannot be read. It is info if it has only expired since.",
  reference: 'ST 430-2',
  remedy: 'Try the package on the server that will play it, or have it signed again with current certificates.',
};

export const SIGNATURE_ALGORITHM: Rule = {
  code: 'signature.algorithm',
  ...ERROR,
  meaning:
    "A DCP's signature uses an algorithm or a form that its standard does not allow. It is a warning where servers " +
    'commonly accept it.',
  reference: 'ST 429-7 6.13',
  remedy: 'Have it signed again: RSA with SHA-256 for SMPTE or with SHA-1 for Interop, over a SHA-1 digest.',
};

export const SIGNATURE_PROFILE: Rule = {
  code: 'signature.profile',
  ...WARNING,
  meaning: "A certificate in a DCP's signature does not follow the profile of digital cinema certificates.",
  reference: 'ST 430-2',
  remedy: 'Try the package on the server that will play it. It matters most for encrypted content.',
};

export const SIGNATURE_UNTRUSTED: Rule = {
  code: 'signature.untrusted',
  severity: 'error',
  action: 'review',
  meaning:
    'With --trust: a signature does not lead to any of the certificates that were named. It is a warning for a ' +
    'document that is not signed at all, and for name constraints, which are not checked.',
  remedy: "Find out who made the package. If you accept them, add their root certificate to --trust's file.",
};

export const SIGNATURE_UNCHECKED: Rule = {
  code: 'signature.unchecked',
  ...WARNING,
  meaning:
    "A signature or its certificates could not be checked: an algorithm is not known or this system's OpenSSL refuses it, " +
    'or the signature does not carry its key.',
  remedy:
    'Check it on another machine or with another program, or have it signed with a common algorithm and its certificate included.',
  incomplete: true,
};
