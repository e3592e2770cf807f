import * as z from 'zod';
import { quote, refusal, suggest } from '../../spec/findings.js';
import { specJsonSchema } from '../../spec/schema.js';
import { READS, type Tool, tool } from '../tool.js';

/** A tool, and not only a resource, since many clients show their model no resources. */
export function getSchema(tools: Tool[]): Tool {
  const results = new Map(tools.flatMap(({ name, output }) => (output ? [[name, output] as const] : [])));
  return tool({
    name: 'get_schema',
    title: 'Read the schema of a spec or a result',
    description:
      "Gives the JSON Schema of a spec, or of a tool's result, with the meaning of every field. Read the spec's before " +
      'you write one.',
    annotations: { ...READS, openWorldHint: false },
    input: z.strictObject({ of: z.string().describe('"spec", or the name of a tool, such as get_results.') }),
    async run({ of }) {
      if (of === 'spec') return specJsonSchema();
      const result = results.get(of);
      if (result) return z.toJSONSchema(result);
      const remedy = suggest(of, ['spec', ...results.keys()]);
      throw refusal({ pointer: '/of', detail: `There is no schema of ${quote(of)}.`, remedy });
    },
  });
}
