#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { BotwrightError, problemOf } from '../problem.js';
import { EXIT, exit, exitOfProblem } from './exit.js';
import { Output, printable } from './output.js';

interface Entry {
  summary: string;
  load(): Promise<{ define(command: Command, out: Output): void }>;
}

/** Only the command that is asked for is loaded, so that the offline ones do not pay for Temporal. */
const COMMANDS: Record<string, Entry> = {
  demo: { summary: 'see it work, on a stand-in for OCS', load: () => import('./commands/demo.js') },
  init: { summary: 'write a commented spec and a .env', load: () => import('./commands/init.js') },
  import: { summary: 'print a spec made from an XLSForm or a Chatbot', load: () => import('./commands/import.js') },
  doctor: { summary: 'check every setting and permission', load: () => import('./commands/doctor.js') },
  validate: { summary: 'check specs or a sheet, offline', load: () => import('./commands/validate.js') },
  chat: { summary: 'hold an interview yourself', load: () => import('./commands/chat.js') },
  graph: { summary: 'draw a bot as a Mermaid diagram', load: () => import('./commands/graph.js') },
  plan: { summary: 'show what apply would change', load: () => import('./commands/plan.js') },
  apply: { summary: 'set up or change bots', load: () => import('./commands/apply.js') },
  onboard: { summary: "set up a sheet's bots and cohorts", load: () => import('./commands/onboard.js') },
  history: { summary: 'list the versions, and who changed what', load: () => import('./commands/history.js') },
  rollback: { summary: 'go back to an earlier version', load: () => import('./commands/rollback.js') },
  verify: { summary: 'grade Published Versions', load: () => import('./commands/verify.js') },
  handoff: { summary: 'print how HQ starts an interview', load: () => import('./commands/handoff.js') },
  results: { summary: 'list every interview and its outcome', load: () => import('./commands/results.js') },
  answers: { summary: 'give the answers, as CSV or xlsx', load: () => import('./commands/answers.js') },
  reconcile: { summary: 'send the reports that HQ is owed', load: () => import('./commands/reconcile.js') },
  held: { summary: 'settle the reports that wait for a person', load: () => import('./commands/held.js') },
  review: { summary: "approve or reject an interview's pay", load: () => import('./commands/review.js') },
  watch: { summary: 'reconcile and verify on a schedule', load: () => import('./commands/watch.js') },
  destroy: { summary: 'remove what Botwright made', load: () => import('./commands/destroy.js') },
  jobs: { summary: 'list, show, cancel and resume jobs', load: () => import('./commands/jobs.js') },
  passwd: { summary: 'add a Digest user for the webhook', load: () => import('./commands/passwd.js') },
  serve: { summary: 'run the webhook and a worker', load: () => import('./commands/serve.js') },
  mcp: { summary: 'serve an agent over MCP', load: () => import('./commands/mcp.js') },
  worker: { summary: 'run jobs until stopped', load: () => import('./commands/worker.js') },
  sandbox: { summary: 'run a stand-in OCS and HQ', load: () => import('./commands/sandbox.js') },
};

const EPILOGUE = `
Examples:
  botwright demo
  botwright init && botwright doctor
  botwright apply bot.yaml

Exit status:
  0  done
  1  failed and undone, or a check failed
  2  bad input or settings, and nothing was written
  3  leftovers need attention`;

async function run(args: string[], out: Output): Promise<void> {
  const { version } = createRequire(import.meta.url)('botwright/package.json') as { version: string };
  const program = new Command('botwright')
    .description('Sets up interview chatbots in Open Chat Studio: one whole, working bot, or nothing changed.')
    .version(version)
    .option('--json', 'print one JSON document')
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText('after', EPILOGUE)
    .configureOutput({ outputError: (text, write) => out.json || write(printable(text)) })
    .showHelpAfterError(!out.json && 'Add --help to see how it is used.')
    .exitOverride();
  const asked = args.find((arg) => arg !== 'help' && !arg.startsWith('-'));
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program
      .command(name)
      .summary(summary)
      .configureHelp({})
      .option('--json', 'print one JSON document');
    if (name === asked) (await load()).define(command, out);
  }
  await program.parseAsync(args, { from: 'user' });
}

function report(error: unknown, out: Output): void {
  if (error instanceof CommanderError) {
    out.status = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    const detail = error.code === 'commander.help' ? 'No command was given.' : error.message.replace(/^error: /, '');
    if (out.json && error.exitCode !== 0) out.problem(problemOf(new BotwrightError('invalid-input', detail)));
    return;
  }
  const problem = problemOf(error);
  out.problem(problem);
  out.status = exitOfProblem(problem);
}

const args = process.argv.slice(2);
const out = new Output(args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json'));
// A reader that has gone, such as `head`, must not stop a job midway.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.once('uncaughtException', (error) => {
  report(error, out);
  void exit(out.status);
});
await run(args, out).catch((error: unknown) => report(error, out));
await exit(out.status);
