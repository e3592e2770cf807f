import { BlockList, isIP } from 'node:net';
import { BotwrightError, type Mistake } from '../../src/problem.js';
import type { Spec } from '../../src/spec/types.js';

/** The ranges that are not on the public internet. */
const PRIVATE = new BlockList();
for (const range of [
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12', '192.0.0.0/24'],
  ...['192.0.2.0/24', '192.168.0.0/16', '198.18.0.0/15', '198.51.100.0/24', '203.0.113.0/24', '224.0.0.0/3'],
  ...['::/127', '2001:db8::/32', 'fc00::/7', 'fe80::/10', 'ff00::/8'],
]) {
  const [address = '', bits] = range.split('/');
  PRIVATE.addSubnet(address, Number(bits), isIP(address) === 4 ? 'ipv4' : 'ipv6');
}
const PRIVATE_NAME = /(^|\.)(localhost|local|internal|home\.arpa)\.?$/;

/**
 * The reports that this OCS would never send. Unless its DEBUG is on it calls only https URLs at public addresses, and
 * it finds that out in a participant's last turn. An OCS on https is taken to have DEBUG off. No name is looked up, as
 * it may lead elsewhere from OCS's network.
 */
export function uncallableReports(ocsBaseUrl: string, spec: Pick<Spec, 'completion' | 'expiry'>): Mistake[] {
  if (new URL(ocsBaseUrl).protocol !== 'https:') return [];
  return (['completion', 'expiry'] as const).flatMap((kind) => {
    const report = spec[kind];
    const fault = report && faultOf(new URL(report.url));
    if (!fault) return [];
    const detail = `OCS would never send the ${kind} report, as its URL ${fault}.`;
    return { pointer: `/${kind}/url`, detail, remedy: 'Use an https URL at a public address.' };
  });
}

export function checkCallable(ocsBaseUrl: string, spec: Spec): void {
  const mistakes = uncallableReports(ocsBaseUrl, spec);
  if (mistakes.length > 0)
    throw new BotwrightError('invalid-input', mistakes.map(({ detail }) => detail).join(' '), { mistakes });
}

function faultOf({ protocol, hostname }: URL): string | undefined {
  if (protocol !== 'https:') return 'is not https';
  const host = hostname.replace(/^\[|\]$/g, '');
  const isPrivate = isIP(host) ? PRIVATE.check(host, isIP(host) === 4 ? 'ipv4' : 'ipv6') : PRIVATE_NAME.test(host);
  return isPrivate ? 'is at a private address' : undefined;
}
