import { readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import { hashOf } from '../../blueprint/marker.js';

function asset(
  name: string,
  type: string,
  files = [name],
): { path: string; url: string; type: string; content: string } {
  const content = files.map((file) => readFileSync(new URL(`../assets/${file}`, import.meta.url), 'utf8')).join('');
  const path = `/assets/${name}`;
  // The address changes with the content, so a browser can keep it for good.
  return { path, url: `${path}?v=${hashOf(content)}`, type: `${type}; charset=utf-8`, content };
}

export const ASSETS = {
  style: asset('console.css', 'text/css', [
    'base.css',
    'controls.css',
    'tables.css',
    'bots.css',
    'onboard.css',
    'results.css',
    'chat.css',
    'history.css',
    'answers.css',
  ]),
  script: asset('console.js', 'text/javascript'),
  icon: asset('icon.svg', 'image/svg+xml'),
};

export function addAssets(server: FastifyInstance): void {
  for (const { path, url, type, content } of Object.values(ASSETS)) {
    server.get(path, { config: { signedOut: true } }, (request, reply) => {
      // During an upgrade, one process may be asked for another's version.
      if (request.url === url) reply.header('cache-control', 'public, max-age=31536000, immutable');
      return reply.type(type).send(content);
    });
  }
}
