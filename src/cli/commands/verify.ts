import type { Command } from 'commander';
import { type Verdict, verify } from '../../app/published.js';
import { count } from '../../spec/text/phrases.js';
import { namedBots } from '../bots.js';
import { EXIT } from '../exit.js';
import { locating } from '../locate.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import { indent, type Output } from '../output.js';
import { checkLine } from '../terminal/checklist.js';

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description("Checks each bot's Published Version against its spec, point by point.")
    .option('--chat', "also send one message to each interview, which calls the bot's model if it has one")
    .addHelpText('after', examples('verify bot.yaml', 'verify bots/ --json', 'verify bot.yaml --chat'))
    .action(async (paths: string[], { chat, ...flags }: BotFlags & { chat?: boolean }) => {
      const [specFiles, app] = [await namedBots(paths, flags), setUp(out)];
      const bots: Verdict[] = [];
      if (chat) out.say('This sends one message to each interview. Where that calls a model, it may cost money.');
      for (const specFile of specFiles) {
        const verdict = await locating(specFile, () => verify(app, specFile.spec, { chat }));
        const points = verdict.points.map((point) => ({ ...point, detail: point.detail && out.redact(point.detail) }));
        bots.push({ ...verdict, points });
      }
      const ok = bots.every((bot) => bot.ok);
      out.result({ ok, bots }, bots.map(verdictText).join('\n'));
      out.status = ok ? EXIT.done : EXIT.failed;
    });
}

function verdictText({ key, version, url, points, notes, warnings }: Verdict): string {
  const lines = [
    ...points.map(({ ok, name, detail }) => checkLine(ok ? 'ok' : 'failed', name, detail)),
    ...warnings.map((warning) => checkLine('warning', warning)),
    ...notes.map((note) => `Note: ${note}`),
    ...(url ? [url] : []),
  ];
  const score = `passed ${points.filter(({ ok }) => ok).length} of ${count(points.length, 'point')}`;
  const published = version === null ? '' : ` (Published Version ${version})`;
  return [`${key}: ${score}${published}`, ...lines.map((line) => indent(line))].join('\n');
}
