import { createRequire } from 'node:module';
import type { Command } from 'commander';
import type * as Outputs from '../../src/cli/output.js';
import type * as Programs from '../../src/cli/program.js';

/** Node's own loader, as every command together is most of the project, which Vitest would transform file by file. */
const require = createRequire(import.meta.url);

/** The built command's parser, with every command loaded. */
export function builtProgram(): Promise<Command> {
  const { createProgram }: typeof Programs = require('../../dist/src/cli/program.js');
  const { Output }: typeof Outputs = require('../../dist/src/cli/output.js');
  return createProgram(new Output(false), () => true);
}
