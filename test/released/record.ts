// `npm run test:ocs -- --project record`: stores what this release leaves behind, and what it offers, under its version.
// Add `-t '^bots'`, or the name of another group, to record that alone.
import { describe, test } from 'vitest';
import { recordBots } from './record-bots.js';
import { recordHome } from './record-home.js';
import { recordSessions } from './record-sessions.js';
import { storeJson } from './store.js';
import { readSurface } from './surface.js';

describe('bots', recordBots);
// These use the bots that have just been stored.
describe('sessions', recordSessions);
describe('home', recordHome);
test('surface', async () => storeJson('surface/offered', await readSurface()));
