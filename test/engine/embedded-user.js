// A command that uses its home's server, and like `apply` carries on after Ctrl-C. It ends when its input does.

import { useEmbeddedServer } from '../../dist/src/engine/temporal/embedded.js';
import { createLog } from '../../dist/src/log.js';
import { loadSettings } from '../../dist/src/settings/index.js';

const settings = loadSettings();
const server = await useEmbeddedServer(settings, createLog(settings, 'silent'));
process.on('SIGINT', () => console.log('interrupted'));
process.stdin.resume().on('end', () => void server.release());
console.log(JSON.stringify(server.facts));
