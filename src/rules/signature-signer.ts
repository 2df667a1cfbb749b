// The Signer element, against the certificate that signed.
import type { XmlElement } from '../xml/element.js';
import { quoted } from '../xml/quote.js';
import { dsig } from '../xml/signature/dsig.js';
import type { Certificate } from '../xml/signature/facts.js';
import { nameKey } from '../xml/signature/name.js';
import type { Particulars } from './rule.js';

type Disagreement = Pick<Particulars, 'message' | 'line' | 'expected' | 'actual'>;

/** How Signer fails to name this certificate, if it does. */
export function disagreement(signer: XmlElement, certificate: Certificate): Disagreement | undefined {
  const identities = dsig(signer, 'X509Data', 'X509IssuerSerial');
  const [issuer] = dsig(identities[0], 'X509IssuerName');
  const [serial] = dsig(identities[0], 'X509SerialNumber');
  const [subject] = dsig(signer, 'X509Data', 'X509SubjectName');
  if (identities.length !== 1 || !issuer || !serial) {
    return { message: 'Signer does not name one certificate by its issuer and serial number.', line: signer.line };
  }
  if (serial.text.replace(/^\+?0*(?=\d)/, '') !== certificate.serial) {
    return differ('serial number', serial, certificate.serial);
  }
  if (nameKey(issuer.text) !== nameKey(certificate.issuer)) return differ('issuer', issuer, certificate.issuer);
  if (subject && nameKey(subject.text) !== nameKey(certificate.subject)) {
    return differ('subject', subject, certificate.subject);
  }
  return undefined;
}

function differ(what: string, { text, line }: XmlElement, actual: string): Disagreement {
  const message = `Signer gives the ${what} ${quoted(text, 200)}, but the certificate that signed has ${quoted(actual, 200)}.`;
  return { message, line, expected: text.slice(0, 1000), actual };
}
