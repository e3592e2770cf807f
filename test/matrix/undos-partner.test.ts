import { describe } from 'vitest';
import { PARTNER_SET_UP, PARTNER_UPDATE } from '../support/scenarios.js';
import { spoilEveryUndo } from './spoil.js';

describe.each([PARTNER_SET_UP, PARTNER_UPDATE])('$name', (scenario) => spoilEveryUndo(scenario));
