import type { XmlElement } from '../element.js';
import { dsig } from './dsig.js';
import type { Certificate } from './facts.js';
import { nameKey } from './name.js';

export type Misnaming = 'unnamed' | { what: string; element: XmlElement; actual: string };

/** How some X509Data elements fail to name this one certificate, if they do. */
export function misnaming(data: XmlElement[], certificate: Certificate): Misnaming | undefined {
  const identities = data.flatMap((each) => dsig(each, 'X509IssuerSerial'));
  const [issuer] = dsig(identities[0], 'X509IssuerName');
  const [serial] = dsig(identities[0], 'X509SerialNumber');
  const [subject] = data.flatMap((each) => dsig(each, 'X509SubjectName'));
  if (identities.length !== 1 || !issuer || !serial) return 'unnamed';
  if (serial.text.replace(/^\+?0*(?=\d)/, '') !== certificate.serial) {
    return { what: 'serial number', element: serial, actual: certificate.serial };
  }
  if (nameKey(issuer.text) !== nameKey(certificate.issuer)) {
    return { what: 'issuer', element: issuer, actual: certificate.issuer };
  }
  if (subject && nameKey(subject.text) !== nameKey(certificate.subject)) {
    return { what: 'subject', element: subject, actual: certificate.subject };
  }
  return undefined;
}
