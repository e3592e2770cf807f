import { PARTNER_SET_UP } from '../support/scenarios.js';
import { killAfterEveryWrite } from './kill.js';

killAfterEveryWrite(PARTNER_SET_UP, ['worker in job', 'worker in undo']);
