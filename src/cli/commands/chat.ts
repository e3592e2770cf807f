import { type Command, InvalidArgumentError } from 'commander';
import { type ChatChoice, type ChatResult, type Conversation, openChat } from '../../app/chat/index.js';
import { BotwrightError } from '../../problem.js';
import type { SpecFile } from '../../spec/files.js';
import { oneBot } from '../bots.js';
import { EXIT, exit } from '../exit.js';
import { locating } from '../locate.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import { indent, type Output, printable } from '../output.js';
import { Replies } from '../terminal/replies.js';
import { onSignals } from '../terminal/signals.js';

type ChatFlags = BotFlags & ChatChoice & { live?: boolean; as?: string; cohort?: string };

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description(
      'Holds an interview with you. The bot speaks first, and each line of input is a reply. Without --live or --as ' +
        'it needs no settings, and without --as it sends no report.',
    )
    .option('--interview <id>', 'which interview, if the bot has several')
    .option('--language <code>', 'its language; without this, a bot that has several asks')
    .option('--live', "hold it on the bot's Published Version in OCS")
    .option(
      '--as <participant>',
      'hold a real interview in OCS with this participant id: it is kept and reported',
      anId,
    )
    .option('--cohort <id>', 'with --as, the cohort of that participant (default: test)', anId)
    .addHelpText(
      'after',
      examples(
        'chat bot.yaml --interview week1',
        'chat bot.yaml --interview week1 --language fr --live',
        'chat bot.yaml --interview week1 --as c1f3 --cohort 08TRS',
        'chat bot.yaml --interview week1 --json < replies.txt',
      ),
    )
    .action(async (paths: string[], flags: ChatFlags) => {
      if (flags.cohort && !flags.as) throw new BotwrightError('invalid-input', '--cohort needs --as.');
      const bot = await oneBot(paths, flags);
      await locating(bot, () => chatWith(bot, flags, out));
    });
}

function anId(text: string): string {
  if (text.trim()) return text.trim();
  throw new InvalidArgumentError('It must not be empty.');
}

async function chatWith({ spec }: SpecFile, flags: ChatFlags, out: Output): Promise<void> {
  const participant = flags.as ? { id: flags.as, cohort: flags.cohort } : undefined;
  const live = flags.live || participant ? setUp(out) : undefined;
  // OCS refuses an empty message.
  const replies = new Replies({ atTerminal: out.interactive, skipsEmpty: live !== undefined });
  const opening = openChat(spec, flags, { attended: true, live, participant });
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
  out.result(result, resultText(result, participant !== undefined));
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

function resultText({ outcome, answers, follow_ups, report }: ChatResult, isReal: boolean): string {
  const stored = Object.entries(answers).flatMap(([name, value]) => [
    `${name}: ${JSON.stringify(value)}`,
    ...(follow_ups[name] ?? []).map(({ question, answer }) => indent(`${question} ${JSON.stringify(answer)}`)),
  ]);
  return [
    `Outcome: ${outcome}`,
    ...(stored.length > 0 ? ['Answers, as stored:', indent(stored.join('\n'))] : []),
    isReal ? 'The interview is kept. `botwright results` and `botwright answers` now list it.' : unsentText(report),
  ].join('\n');
}

function unsentText(report: ChatResult['report']): string {
  if (!report) return 'HQ would get no report.';
  const fields = Object.entries(report).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `HQ would get this report, which was not sent:\n${indent(fields.join('\n'))}`;
}
