import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import { createJsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { components } from './schemas.js';

/** Bodies reach a route as bytes, so a route names here what it reads from them: a component, or a file. */
export type Bodies = Record<string, 'Spec' | 'SpecWithOptions' | 'Cohorts' | 'Review' | 'HeldDecision' | 'file'>;

const refTo = (id: string): string => `#/components/schemas/${id}`;

/** Serves /openapi.json, made from the schemas of the routes that are added after this. */
export async function addOpenApi(server: FastifyInstance): Promise<void> {
  const fromZod = createJsonSchemaTransform({ schemaRegistry: components });
  await server.register(swagger, {
    // Routes do not hold the base path, so one that begins like it must stay whole.
    stripBasePath: false,
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Botwright',
        version: '1',
        description: 'Sets up interview chatbots in Open Chat Studio: one whole, working bot, or nothing changed.',
      },
      ...(server.basePath && { servers: [{ url: server.basePath }] }),
      components: {
        securitySchemes: {
          bearer: { type: 'http', scheme: 'bearer' },
          digest: { type: 'http', scheme: 'digest' },
          signature: { type: 'apiKey', in: 'header', name: 'webhook-signature', description: 'Standard Webhooks.' },
        },
      },
    },
    transform(document) {
      const { open, signable, bodies } = document.route.config ?? {};
      const { schema, url } = fromZod(document);
      const security: Record<string, string[]>[] = open ? [] : [{ bearer: [] }, { digest: [] }];
      if (signable) security.push({ signature: [] });
      return { url, schema: { ...schema, security, ...(bodies && { body: { content: contentOf(bodies) } }) } };
    },
    transformObject(document) {
      const whole = 'openapiObject' in document ? document.openapiObject : {};
      for (const path of Object.values(whole.paths ?? {}))
        for (const operation of Object.values(path ?? {})) allowNoSpec(operation);
      return { ...whole, components: { ...whole.components, schemas: namedSchemas() } } as typeof whole;
    },
  });
  server.get('/openapi.json', { config: { open: true }, schema: { hide: true } }, () => server.swagger());
}

/** The plugin calls every body required, but a loaded bot stands in for a bare spec. */
function allowNoSpec(operation: unknown): void {
  const { requestBody } = operation as { requestBody?: { required?: boolean } };
  if (requestBody && JSON.stringify(requestBody).includes(`"${refTo('Spec')}"`)) requestBody.required = false;
}

function contentOf(bodies: Bodies): object {
  const schemaOf = (id: string): object => (id === 'file' ? { type: 'string', format: 'binary' } : { $ref: refTo(id) });
  return Object.fromEntries(Object.entries(bodies).map(([type, id]) => [type, { schema: schemaOf(id) }]));
}

function namedSchemas(): Record<string, object> {
  const { schemas } = z.toJSONSchema(components, { io: 'input', uri: refTo });
  return Object.fromEntries(Object.entries(schemas).map(([id, { $id, $schema, ...schema }]) => [id, schema]));
}
