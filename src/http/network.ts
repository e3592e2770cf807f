import { BlockList, isIP } from 'node:net';
import { rootCertificates } from 'node:tls';
import { BotwrightError } from '../problem.js';
import { Secret } from '../secret.js';

/** A proxy setting as it was given. It is judged only when a request needs it, since other programs share it. */
export interface ProxySetting {
  name: string;
  value: Secret;
}

/** How this machine reaches other servers. */
export interface Network {
  httpProxy?: ProxySetting;
  httpsProxy?: ProxySetting;
  /** The entries of `NO_PROXY`, in lower case. */
  noProxy: string[];
  /** Certificates to trust beside Node's own, as PEM text. */
  authorities: string[];
}

export interface ProxyServer {
  /** The setting that names it. */
  name: string;
  /** Without the name and password, so it may be shown. */
  origin: string;
  credentials?: Credentials;
}

/** A proxy's loopback is not ours, so these never go through one. */
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

/** Whether a host's name or address is this machine's own. */
export function isLoopback(host: string): boolean {
  // Unlike `inRange`, this also knows an IPv4 address that is written as IPv6.
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return host === 'localhost' || (isIP(host) !== 0 && loopback.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4'));
}

/** The proxy that leads to `target`, or nothing if it is reached directly. */
export function proxyFor(network: Network | undefined, target: URL): ProxyServer | undefined {
  const setting = target.protocol === 'https:' ? network?.httpsProxy : network?.httpProxy;
  const direct = [...LOOPBACK, ...(network?.noProxy ?? [])];
  if (!setting || direct.some((entry) => covers(entry, target))) return undefined;
  const proxy = readProxy(setting);
  if (proxy) return proxy;
  throw new BotwrightError(
    'invalid-settings',
    `${setting.name} is not the address of an HTTP proxy. Give one such as http://name:password@proxy.example.org:3128, ` +
      `with punctuation in the password percent-encoded, or add ${target.hostname} to NO_PROXY.`,
  );
}

/** As in curl, an address with no scheme is that of an HTTP proxy. */
export function readProxy({ name, value }: ProxySetting): ProxyServer | undefined {
  const text = value.reveal();
  try {
    const url = new URL(text.includes('://') ? text : `http://${text}`);
    // An unescaped `/`, `?` or `#` in a password ends the host early, and would send part of the password to DNS.
    if (!/^https?:$/.test(url.protocol) || url.pathname + url.search + url.hash !== '/') return undefined;
    const [username, password] = [decodeURIComponent(url.username), new Secret(decodeURIComponent(url.password))];
    return { name, origin: url.origin, ...(username && { credentials: { username, password } }) };
  } catch {
    return undefined;
  }
}

/** Node's own authorities and the added ones, or nothing if none is added. */
export function trustedAuthorities({ authorities }: Network): string[] | undefined {
  return authorities.length > 0 ? [...rootCertificates, ...authorities] : undefined;
}

/** An entry is `*`, a domain with all under it, an address or a range. A domain or an address may have a port. */
function covers(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const [, named = entry, port] = /^(\[.+\]|[^:]+):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (target.port || (target.protocol === 'https:' ? '443' : '80'))) return false;
  const bare = (name: string): string => name.replace(/^\*?\.|\.$|[[\]]/g, '');
  const [host, pattern] = [bare(target.hostname), bare(named)];
  return isIP(host) ? inRange(host, pattern) : host === pattern || host.endsWith(`.${pattern}`);
}

function inRange(address: string, range: string): boolean {
  const [family, most] = isIP(address) === 6 ? (['ipv6', 128] as const) : (['ipv4', 32] as const);
  const [, start = '', bits = most] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(start) !== isIP(address) || Number(bits) > most) return false;
  const list = new BlockList();
  list.addSubnet(start, Number(bits), family);
  return list.check(address, family);
}

export interface Credentials {
  username: string;
  password: Secret;
}
