import { type Findings, type Path, quote } from '../../findings.js';
import { listOperations } from '../../openapi.js';
import { isObject } from '../../plain-json.js';
import type { Json, JsonObject } from '../../types.js';

/** The path of a server's URL, without a slash at its end. The URL may be relative, and may hold variables. */
function basePathOf(server: Json): string {
  if (!isObject(server) || typeof server.url !== 'string') return '';
  const url = server.url.replace(/\{([^{}]*)\}/g, (whole, name: string) => {
    const variable = isObject(server.variables) ? server.variables[name] : undefined;
    return isObject(variable) ? String(variable.default) : whole;
  });
  const [path = ''] = url.replace(/^([^/]*\/\/)?[^/]*/, '').split(/[?#]/);
  return path.endsWith('/') ? path.slice(0, -1) : path;
}

/** OCS throws `servers` away, and joins each path to `server_url`. */
export function lintServers(document: JsonObject, path: Path, findings: Findings): void {
  const told = new Set<string>();
  for (const { path: route, method, definition } of listOperations(document)) {
    const places: [Json | undefined, Path][] = [
      [definition.servers, ['paths', route, method, 'servers']],
      [document.servers, ['servers']],
      [typeof document.basePath === 'string' ? [{ url: document.basePath }] : undefined, ['basePath']],
    ];
    const [servers, at = []] = places.find(([each]) => each !== undefined) ?? [];
    const bases = [servers ?? []].flat().map(basePathOf);
    const [base] = bases;
    if (base === undefined || told.has(base) || bases.every((each) => `${route}/`.startsWith(`${each}/`))) continue;
    const dropped = bases.find((each) => each !== '') ?? base;
    if (route.startsWith(`${dropped}/`)) continue;
    told.add(base);
    findings.warn(
      [...path, ...at],
      `OCS ignores ${quote(at.at(-1))}, so it would call ${quote(route)}, without ${quote(dropped)} before it.`,
      `Put ${dropped} before each path of the document, as in ${dropped}${route}.`,
    );
  }
}
