import { SET_UP } from '../support/scenarios.js';
import { killAfterEveryWrite } from './kill.js';

killAfterEveryWrite(SET_UP, ['command in job']);
