import { describe } from 'vitest';
import { ROLLBACK } from '../support/scenarios.js';
import { graphsOf, inPart } from '../support/share.js';
import { killAfterEveryWrite } from './kill.js';
import { spoilEveryWrite } from './spoil.js';

describe('faults', () => spoilEveryWrite(graphsOf(ROLLBACK)));
if (!inPart) describe('kills', () => killAfterEveryWrite(ROLLBACK, []));
