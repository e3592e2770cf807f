import type { Mistake } from '../problem.js';
import { Findings, type Path, quote } from './findings.js';
import { isObject } from './plain-json.js';
import type { JobOptions, NodeSpec, Spec } from './types.js';
import { staysOnHost, urlFault } from './url.js';

const ENTRY = /^(\*\.)?(\[[^\]]+\]|[^\s:/?#@\\*]+)(?::(\d+))?$/;

/** An entry is `host` (on any port), `host:port` or `*.domain`. One that is none of these allows nothing. */
function allows(entry: string, url: URL): boolean {
  const [, wildcard, name, port] = ENTRY.exec(entry.trim()) ?? [];
  if (name === undefined || !URL.canParse(`http://${name}`)) return false;
  const host = new URL(`http://${name}`).hostname;
  if (port !== undefined && Number(port) !== Number(url.port || (url.protocol === 'https:' ? 443 : 80))) return false;
  return wildcard ? url.hostname.endsWith(`.${host}`) : url.hostname === host;
}

/** How a node could reach a host that the spec does not show: the param, and what it does. */
export function wayOut({ type, params }: Pick<NodeSpec, 'type' | 'params'>): [string, string] | undefined {
  // Python folds look-alike letters in names, so a full-width "http" is the same client.
  if (type === 'CodeNode' && String(params.code).normalize('NFKC').includes('http')) {
    return ['code', 'mentions "http", and code can send a request anywhere'];
  }
  if (type === 'SendEmail') return ['recipient_list', 'sends email'];
  const byId = ['custom_actions', 'mcp_tools', 'assistant_id'].find((key) => String(params[key] ?? '') !== '');
  return byId === undefined ? undefined : [byId, `reaches tools by id, through "${byId}"`];
}

export function checkUrl(text: string | undefined, path: Path, allowed: string[], findings: Findings): void {
  if (text === undefined) return;
  const fault = urlFault(text);
  if (fault) findings.refuse(path, `The URL ${fault.detail}.`, fault.remedy);
  else if (!allowed.some((entry) => entry === '*' || allows(entry, new URL(text)))) {
    const remedy = `Use an allowed host (${allowed.join(', ') || 'there is none'}), or add this one to BOTWRIGHT_ALLOWED_HOSTS.`;
    findings.refuse(path, `The host ${new URL(text).host} is not allowed.`, remedy);
  }
}

/** For a callback's URL alone, which need not have passed the schema. */
export function checkCallbackHost(url: string | undefined, allowed: string[]): Mistake[] {
  const findings = new Findings();
  checkUrl(url, ['options', 'callback_url'], allowed, findings);
  return findings.mistakes;
}

/** Enforces BOTWRIGHT_ALLOWED_HOSTS. An empty list allows no host, and the entry `*` allows all. */
export function checkHosts(spec: Spec, options: Pick<JobOptions, 'callback_url'>, allowed: string[]): Mistake[] {
  if (allowed.includes('*')) return [];
  const findings = new Findings();
  const check = (text: string | undefined, path: Path): void => checkUrl(text, path, allowed, findings);

  check(spec.completion?.url, ['completion', 'url']);
  check(spec.expiry?.url, ['expiry', 'url']);
  for (const [index, { server_url, schema }] of spec.actions.entries()) {
    check(server_url, ['actions', index, 'server_url']);
    for (const route of Object.keys(isObject(schema.paths) ? schema.paths : {}).filter((path) => !staysOnHost(path))) {
      const detail = `The path ${quote(route)} could lead to another host.`;
      findings.refuse(['actions', index, 'schema', 'paths', route], detail, 'Start it with one slash.');
    }
  }
  for (const [index, node] of spec.nodes.entries()) {
    const [param, how] = wayOut(node) ?? [];
    if (param === undefined) continue;
    findings.refuse(
      ['nodes', index, 'params', param],
      `The node ${quote(node.name)} ${how}, so it cannot be checked against BOTWRIGHT_ALLOWED_HOSTS.`,
      'Use an entry under "actions" instead, or apply the spec where any host is allowed.',
    );
  }
  check(options.callback_url, ['options', 'callback_url']);
  return findings.mistakes;
}
