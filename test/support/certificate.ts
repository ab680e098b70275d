import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './processes.js';

// Node can sign but not make a certificate, and `npm test` may need nothing but Node. So this spells one out in DER.
function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
const daysFromNow = (days) =>
  der(0x17, new Date(Date.now() + days * 864e5).toISOString().replace(/^\d\d|[-:T]|\.\d+/g, ''));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const NAME = sequence(der(0x31, sequence(oid('550403'), der(0x0c, 'collector'))));
const IS_AUTHORITY = sequence(oid('551d13'), der(0x04, sequence(der(0x01, [0xff]))));
const FOR_LOOPBACK = sequence(oid('551d11'), der(0x04, sequence(der(0x87, [127, 0, 0, 1]))));

function selfSign() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const [version, serial] = [der(0xa0, der(0x02, [2])), der(0x02, [1])];
  const validity = sequence(daysFromNow(-1), daysFromNow(2));
  const extensions = der(0xa3, sequence(IS_AUTHORITY, FOR_LOOPBACK));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const signed = sequence(version, serial, ECDSA_WITH_SHA256, NAME, validity, NAME, subjectKey, extensions);
  const whole = sequence(signed, ECDSA_WITH_SHA256, der(0x03, [0], sign('sha256', signed, privateKey)));
  return { key: privateKey.export({ type: 'pkcs8', format: 'pem' }), cert: new X509Certificate(whole).toString() };
}

let made;

/** A self-signed certificate for 127.0.0.1, as text and as files. */
export function certificate() {
  if (made) return made;
  const folder = tempFolder();
  made = { ...selfSign(), keyFile: join(folder, 'key.pem'), certFile: join(folder, 'cert.pem') };
  writeFileSync(made.keyFile, made.key);
  writeFileSync(made.certFile, made.cert);
  return made;
}
