import { createRequire } from 'node:module';
import { Command, Help, type Option } from 'commander';
import { JSON_FLAG } from './options.js';
import { type Output, printable } from './output.js';

type Entry = [summary: string, load: () => Promise<{ define(command: Command, out: Output): void }>];

/** The commands, by the task that they serve. */
const TASKS: Record<string, Record<string, Entry>> = {
  'Try it': {
    demo: ['see it work, with no accounts', () => import('./commands/demo.js')],
    chat: ['answer an interview yourself', () => import('./commands/chat.js')],
    sandbox: ['run stand-ins for OCS, HQ and Connect', () => import('./commands/sandbox.js')],
  },
  'Write or import a questionnaire': {
    init: ['write a spec to start from, and a .env', () => import('./commands/init.js')],
    import: ['make a spec from an XLSForm or a Chatbot', () => import('./commands/import.js')],
    validate: ['find the mistakes in specs or a sheet', () => import('./commands/validate.js')],
    graph: ['draw a bot as a Mermaid diagram', () => import('./commands/graph.js')],
  },
  'Go live': {
    doctor: ['check your settings and permissions', () => import('./commands/doctor.js')],
    apply: ['set up or change bots, and publish them', () => import('./commands/apply.js')],
    verify: ['check that published bots match their specs', () => import('./commands/verify.js')],
    handoff: ['print the call by which HQ starts an interview', () => import('./commands/handoff.js')],
    onboard: ["set up a sheet's bots and cohorts", () => import('./commands/onboard.js')],
  },
  'Change a bot': {
    plan: ['show what apply would change', () => import('./commands/plan.js')],
    history: ['list the versions, and who changed what', () => import('./commands/history.js')],
    rollback: ['go back to an earlier version', () => import('./commands/rollback.js')],
    destroy: ['remove what Botwright made', () => import('./commands/destroy.js')],
    jobs: ['list, show, cancel and resume jobs', () => import('./commands/jobs.js')],
  },
  'Get the data': {
    answers: ['give the answers, as CSV or xlsx', () => import('./commands/answers.js')],
    results: ['list every interview, its outcome and its pay', () => import('./commands/results.js')],
  },
  'Settle a question of pay': {
    reconcile: ['send the reports that have not reached HQ', () => import('./commands/reconcile.js')],
    held: ['decide on the reports that wait for a person', () => import('./commands/held.js')],
    review: ["approve or reject an interview's pay", () => import('./commands/review.js')],
  },
  'Run it as a service': {
    serve: ['run the console, the webhook and a Temporal worker', () => import('./commands/serve.js')],
    watch: ['reconcile and verify bots regularly', () => import('./commands/watch.js')],
    passwd: ['add a user of the console and the webhook', () => import('./commands/passwd.js')],
    worker: ['run a Temporal worker, which does the jobs', () => import('./commands/worker.js')],
    mcp: ['serve an agent over MCP', () => import('./commands/mcp.js')],
  },
};

const EPILOGUE = `
Add --help to a command to see its flags and examples.

Examples:
  botwright demo
  botwright init && botwright chat bot.yaml
  botwright doctor bot.yaml && botwright apply bot.yaml

Exit status:
  0  done
  1  failed and undone, or a check failed
  2  bad input or settings, and nothing was written
  3  leftovers need attention`;

/** Commander's own help does not say that a flag must be given. */
function optionDescription(this: Help, option: Option): string {
  return Help.prototype.optionDescription.call(this, option) + (option.mandatory ? ' (required)' : '');
}

/** Only a wanted command is loaded and gets its flags, so that help and the offline ones do not pay for Temporal. */
export async function createProgram(out: Output, isWanted: (name: string) => boolean): Promise<Command> {
  const { version } = createRequire(import.meta.url)('botwright/package.json') as { version: string };
  const program = new Command('botwright')
    .description('Sets up interview chatbots in Open Chat Studio (OCS): one whole, working bot, or nothing changed.')
    .version(version)
    .option(...JSON_FLAG)
    .configureHelp({ subcommandTerm: (command) => command.name(), visibleCommands: ({ commands }) => [...commands] })
    .addHelpText('after', EPILOGUE)
    .configureOutput({ outputError: (text, write) => out.json || write(printable(text)) })
    .showHelpAfterError(!out.json && 'Add --help to see how it is used.')
    .exitOverride();
  for (const [task, commands] of Object.entries(TASKS)) {
    for (const [name, [summary, load]] of Object.entries(commands)) {
      const command = program
        .command(name)
        .summary(summary)
        .helpGroup(`${task}:`)
        .configureHelp({ optionDescription })
        .option(...JSON_FLAG);
      if (isWanted(name)) (await load()).define(command, out);
    }
  }
  return program;
}
