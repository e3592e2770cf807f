import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Network, type ProxySetting, readProxy } from '../http/network.js';
import { Secret } from '../secret.js';
import type { Environment, SettingsSource } from './source.js';

export interface NetworkSettings extends Network {
  /** The files that add certificate authorities, by the setting that names each. */
  authorityFiles: Record<string, string>;
  /** Node reads `NODE_EXTRA_CA_CERTS` as it starts, so in `.env` it does nothing. */
  hasIdleNodeSetting: boolean;
}

const OURS = 'BOTWRIGHT_CA_CERTS';
const NODES = 'NODE_EXTRA_CA_CERTS';
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export function readNetwork(source: SettingsSource, env: Environment): NetworkSettings {
  const { no_proxy: lower = '', NO_PROXY: upper = '', [OURS]: ours } = source.values;
  const nodes = env[NODES];
  return {
    httpProxy: proxySetting(source, env, 'HTTP_PROXY'),
    httpsProxy: proxySetting(source, env, 'HTTPS_PROXY'),
    noProxy: [...new Set(`${lower},${upper}`.toLowerCase().match(/[^\s,;]+/g))],
    // To name any authority is to set aside all that Node would trust, so those of its own setting are named again.
    authorities: ours ? [...ownAuthorities(source, ours.trim()), ...nodeAuthorities(nodes)] : [],
    authorityFiles: { ...(ours && { [OURS]: source.path(ours.trim()) }), ...(nodes && { [NODES]: nodes }) },
    hasIdleNodeSetting: !nodes && NODES in source.values,
  };
}

export function proxyPasswords({ httpProxy, httpsProxy }: Network): Secret[] {
  return [httpProxy, httpsProxy].flatMap((setting) => (setting && readProxy(setting)?.credentials?.password) ?? []);
}

/** The environment goes before `.env` in either spelling, and then lower case before upper, as in curl. */
function proxySetting(source: SettingsSource, env: Environment, upper: string): ProxySetting | undefined {
  const spellings = [upper.toLowerCase(), upper];
  const inEnv = spellings.filter((name) => env[name] !== undefined);
  const name = (inEnv.length > 0 ? inEnv : spellings).find((each) => each in source.values);
  return name ? { name, value: new Secret(source.values[name]?.trim() ?? '') } : undefined;
}

function ownAuthorities(source: SettingsSource, path: string): string[] {
  try {
    return certificatesIn(source.path(path));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    const fault = syscall ? `cannot be read (${code})` : 'does not hold certificates';
    source.refuse(OURS, `names a file that ${fault}.`, 'Give the path of a PEM file of certificate authorities.');
    return [];
  }
}

function nodeAuthorities(path: string | undefined): string[] {
  try {
    return path ? certificatesIn(path) : [];
  } catch {
    // Node has already warned of it, and gone on without.
    return [];
  }
}

/** Windows exports one certificate as DER unless told otherwise, so a file with no PEM in it is read as that. */
function certificatesIn(path: string): string[] {
  const bytes = readFileSync(path);
  return (bytes.toString().match(CERTIFICATE) ?? [bytes]).map((each) => new X509Certificate(each).toString());
}
