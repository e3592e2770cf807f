// Routes and pages are written as if Botwright had its host to itself. A base path comes off each request's address,
// and goes onto each address that is sent.

/** `/a/b` for `a/b/`, and '' for the root. Undefined if it would need escaping in a URL, a cookie or a page. */
export function readBasePath(text: string): string | undefined {
  const parts = text.split('/').filter(Boolean);
  return parts.every((part) => /^(?!\.\.?$)[\w.~-]+$/.test(part))
    ? parts.map((part) => `/${part}`).join('')
    : undefined;
}

/** An address that lacks it stays as it is: a proxy may have taken it off, and a health check does not know of it. */
export function withoutBasePath(basePath: string, url: string): string {
  if (!url.startsWith(basePath)) return url;
  const rest = url.slice(basePath.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : url;
}

/** Puts it before each of a page's own addresses. Preact escapes quotes in text, so only an attribute can match. */
export function pageUnder(basePath: string, html: string): string {
  return basePath === '' ? html : html.replace(/ (href|src|action|formaction)="\/(?!\/)/g, ` $1="${basePath}/`);
}
