import { type Command, InvalidArgumentError } from 'commander';
import { BotwrightError } from '../../problem.js';
import {
  type Fault,
  faultSchema,
  payEveryCohort,
  startFaultProxy,
  startSandbox,
  startSandboxConnect,
  startSandboxHq,
} from '../../sandbox/index.js';
import { examples, wholeNumber } from '../options.js';
import type { Output } from '../output.js';
import { untilStopped } from '../terminal/signals.js';

const SAMPLE_FAULT = '{"route": "action.create", "kind": "lost-reply"}';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Runs stand-ins for OCS, HQ and Connect on this computer, and prints the settings that reach them. It keeps nothing when it stops.',
    )
    .option('--port <port>', "OCS's port (default: any free one)", wholeNumber(0, 65_535))
    .option('--hq-port <port>', "HQ's port (default: any free one)", wholeNumber(0, 65_535))
    .option(
      '--fault <json>',
      'make a request fail, given its route and the kind of failure; it may be repeated',
      addFault,
    )
    .addHelpText('after', examples('sandbox', 'sandbox --port 8800 --json', `sandbox --fault '${SAMPLE_FAULT}'`))
    .action(async ({ port, hqPort, fault = [] }: { port?: number; hqPort?: number; fault?: Fault[] }) => {
      const stop = untilStopped();
      const ocs = await startSandbox({ port, waitScale: 1 }).catch(cannotListen('--port'));
      const hq = await startSandboxHq();
      const hqFront = await startFaultProxy({ upstream: hq.url, port: hqPort }).catch(cannotListen('--hq-port'));
      for (const each of fault) (each.route?.startsWith('hq.') ? hqFront : ocs).faults.inject(each);
      const connect = await startSandboxConnect();
      payEveryCohort(hq.state, connect);
      const env = { ...ocs.env, ...hq.env, HQ_BASE_URL: hqFront.url, ...connect.env };
      out.say('This is a sandbox: a stand-in, not Open Chat Studio or CommCare HQ. It keeps nothing when it stops.');
      out.say('Run commands from another terminal, with its settings in .env. Ctrl-C stops it.');
      out.result(
        { env },
        Object.entries(env)
          .map(([name, value]) => `${name}=${value}`)
          .join('\n'),
      );
      await stop;
      await Promise.all([ocs.close(), hqFront.close(), hq.close(), connect.close()]);
    });
}

function addFault(text: string, faults: Fault[] = []): Fault[] {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`It must be JSON, such as ${SAMPLE_FAULT}.`);
  }
  const { data, error } = faultSchema.safeParse(value);
  if (data) return [...faults, data];
  throw new InvalidArgumentError(error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
}

function cannotListen(option: string): (error: NodeJS.ErrnoException) => never {
  return (cause) => {
    if (cause.syscall !== 'listen') throw cause;
    throw new BotwrightError('invalid-input', `The port cannot be used (${cause.code}). Give another ${option}.`, {
      cause,
    });
  };
}
