import type { Command } from 'commander';
import { type ChatChoice, type ChatResult, type Conversation, openChat } from '../../app/chat/index.js';
import { BotwrightError } from '../../problem.js';
import type { SpecFile } from '../../spec/files.js';
import { namedBots } from '../bots.js';
import { EXIT, exit } from '../exit.js';
import { locating } from '../locate.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import { indent, type Output, printable } from '../output.js';
import { Replies } from '../terminal/replies.js';
import { onSignals } from '../terminal/signals.js';

type ChatFlags = BotFlags & ChatChoice & { live?: boolean };

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description(
      'Holds an interview with you. The bot speaks first, and each line of input is a reply. It sends no report, and ' +
        'without --live it needs no settings.',
    )
    .option('--interview <id>', 'which interview, if the bot has several')
    .option('--language <code>', 'its language; without this, a bot that has several asks')
    .option('--live', "hold it on the bot's Published Version in OCS")
    .addHelpText(
      'after',
      examples(
        'chat bot.yaml --interview week1',
        'chat bot.yaml --interview week1 --language fr --live',
        'chat bot.yaml --interview week1 --json < replies.txt',
      ),
    )
    .action(async (paths: string[], flags: ChatFlags) => {
      const bot = await onlyBot(paths, flags);
      await locating(bot, () => chatWith(bot, flags, out));
    });
}

async function onlyBot(paths: string[], flags: BotFlags): Promise<SpecFile> {
  const bots = await namedBots(paths, flags);
  if (bots[0] && bots.length === 1) return bots[0];
  const keys = bots.slice(0, 30).map(({ spec }) => spec.key);
  throw new BotwrightError('invalid-input', `There are ${bots.length} bots. Name one with --bot: ${keys.join(', ')}.`);
}

async function chatWith({ spec }: SpecFile, flags: ChatFlags, out: Output): Promise<void> {
  // OCS refuses an empty message.
  const replies = new Replies({ atTerminal: out.interactive, skipsEmpty: flags.live === true });
  const opening = openChat(spec, flags, { attended: true, live: flags.live ? setUp(out) : undefined });
  // The first Ctrl-C waits for a turn that is under way, which could otherwise write in a Session that has ended.
  const stop = (status: typeof EXIT.interrupted | typeof EXIT.terminated, atOnce: boolean): void => {
    out.status = status;
    replies.close();
    const leave = (): Promise<never> => exit(status);
    if (atOnce) opening.then((conversation) => conversation.end()).then(leave, leave);
  };
  onSignals({ interrupt: (times) => stop(EXIT.interrupted, times > 1), terminate: () => stop(EXIT.terminated, true) });
  const conversation = await opening;
  try {
    await converse(conversation, replies, out);
  } finally {
    replies.close();
    await conversation.end();
  }
  const result = await conversation.result();
  out.result(result, resultText(result));
}

async function converse(conversation: Conversation, replies: Replies, out: Output): Promise<void> {
  // With --json, standard output is the document's alone, and only a person at a terminal needs to see the chat.
  const screen = out.json ? (out.interactive ? process.stderr : undefined) : process.stdout;
  const show = (text: string): unknown => screen?.write(`${printable(text)}\n\n`);
  let told = 0;
  for (let said = await conversation.begin(); ; ) {
    for (const note of conversation.notes.slice(told)) out.say(`Note: ${note}\n`);
    told = conversation.notes.length;
    show(said);
    const reply = conversation.isOver ? undefined : await replies.next();
    if (reply === undefined) return;
    // A terminal has shown what was typed, but a file that takes the output has not.
    if (!(out.interactive && screen?.isTTY)) show(`> ${reply}`);
    said = await conversation.reply(reply);
  }
}

function resultText({ outcome, answers, follow_ups, report }: ChatResult): string {
  const stored = Object.entries(answers).flatMap(([name, value]) => [
    `${name}: ${JSON.stringify(value)}`,
    ...(follow_ups[name] ?? []).map(({ question, answer }) => indent(`${question} ${JSON.stringify(answer)}`)),
  ]);
  const fields = Object.entries(report ?? {}).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return [
    `Outcome: ${outcome}`,
    ...(stored.length > 0 ? ['Answers, as stored:', indent(stored.join('\n'))] : []),
    ...(report
      ? ['HQ would get this report, which was not sent:', indent(fields.join('\n'))]
      : ['HQ would get no report.']),
  ].join('\n');
}
