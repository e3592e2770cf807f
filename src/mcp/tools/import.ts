import * as z from 'zod';
import { mistakeSchema } from '../../requests/job-schema.js';
import { cursorInput, cursorOutput, paged } from '../pages.js';
import { READS, type Tool, tool } from '../tool.js';

const imported = z.object({ yaml: z.string(), warnings: z.array(mistakeSchema), next_cursor: cursorOutput });

export const importForm: Tool = tool({
  name: 'import_form',
  title: 'Make a spec from an XLSForm',
  description: 'Gives the spec of a bot whose one interview is an XLSForm, and names all that it left out or changed.',
  annotations: { ...READS, openWorldHint: false },
  input: z.strictObject({
    file: z.string().describe('An xlsx file in the folder of --bots.'),
    leave_out: z.boolean().optional().describe('Go on without the rows that a chat cannot do.'),
    cursor: cursorInput,
  }),
  output: imported,
  run: ({ file, leave_out: leaveOut, cursor }, { backend }) =>
    paged('import_form', cursor, async () => {
      const { yaml, warnings } = await backend.inputs.form(file, { leaveOut });
      return { yaml, warnings };
    }),
});

export const importBot: Tool = tool({
  name: 'import_bot',
  title: 'Make a spec from a bot in OCS',
  description: 'Gives the spec of a Chatbot, and names all that it lacks. Apply that of a hand-built one with adopt.',
  annotations: READS,
  input: z.strictObject({
    chatbot_id: z.int().min(1).describe("The number in the Chatbot's URL."),
    cursor: cursorInput,
  }),
  output: imported,
  run: ({ chatbot_id: id, cursor }, { backend }) =>
    paged('import_bot', cursor, async () => {
      const { yaml, warnings } = await (await import('../../app/import-bot.js')).importBot(backend.app, id);
      return { yaml, warnings };
    }),
});
