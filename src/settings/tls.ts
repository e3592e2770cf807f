import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Secret } from '../secret.js';
import type { Variables } from './schema.js';
import type { SettingsSource } from './source.js';

/** Certificates and the key are PEM text. An empty object means TLS with the system's authorities. */
export interface TlsSettings {
  serverName?: string;
  serverCa?: string;
  client?: { cert: string; key: Secret };
}

const CA = 'TEMPORAL_TLS_SERVER_CA_CERT';
const CERT = 'TEMPORAL_TLS_CLIENT_CERT';
const KEY = 'TEMPORAL_TLS_CLIENT_KEY';

/** As in Temporal's own tools, an API key or any TLS setting turns TLS on, unless `TEMPORAL_TLS` is false. */
export function readTls(source: SettingsSource, variables: Variables): TlsSettings | undefined {
  if (variables.TEMPORAL_TLS === false) return undefined;
  if (variables.TEMPORAL_TLS_DISABLE_HOST_VERIFICATION) {
    source.refuse(
      'TEMPORAL_TLS_DISABLE_HOST_VERIFICATION',
      'is not supported.',
      "Unset it, and set TEMPORAL_TLS_SERVER_NAME to the name on the server's certificate.",
    );
  }
  const serverName = variables.TEMPORAL_TLS_SERVER_NAME;
  const serverCa = readPem(source, CA, 'certificate');
  const client = readClientPair(source);
  const wanted = variables.TEMPORAL_TLS || variables.TEMPORAL_API_KEY || serverName || serverCa || client;
  return wanted ? { serverName, serverCa, client } : undefined;
}

function readClientPair(source: SettingsSource): TlsSettings['client'] {
  const cert = readPem(source, CERT, 'certificate');
  const key = readPem(source, KEY, 'private key');
  const [certName] = namesSet(source, CERT);
  const [keyName] = namesSet(source, KEY);
  if (certName && !keyName) source.refuse(certName, 'has no key.', `Set ${KEY}_PATH or ${KEY}_DATA too.`);
  if (keyName && !certName) source.refuse(keyName, 'has no certificate.', `Set ${CERT}_PATH or ${CERT}_DATA too.`);
  if (!cert || !key || !keyName) return undefined;
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    source.refuse(keyName, `is not the key of ${certName}.`, 'Give the key that the certificate was issued for.');
  }
  return { cert, key: new Secret(key) };
}

function namesSet(source: SettingsSource, stem: string): string[] {
  return [`${stem}_PATH`, `${stem}_DATA`].filter((name) => name in source.values);
}

function readPem(source: SettingsSource, stem: string, kind: 'certificate' | 'private key'): string | undefined {
  const [name, rival] = namesSet(source, stem);
  if (!name) return undefined;
  if (rival) source.refuse(name, `and ${rival} are both set.`, 'Keep one of them.');
  let pem = source.values[name] ?? '';
  try {
    if (name.endsWith('_PATH')) pem = readFileSync(source.path(pem.trim()), 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    source.refuse(name, `names a file that cannot be read (${code}).`, `Give the path of a PEM ${kind}.`);
    return undefined;
  }
  try {
    if (kind === 'certificate') new X509Certificate(pem);
    else createPrivateKey(pem);
    return pem;
  } catch {
    source.refuse(name, `does not hold a ${kind}.`, 'Give PEM text with no passphrase, from its -----BEGIN line on.');
    return undefined;
  }
}
