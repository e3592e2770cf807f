import { UPDATE } from '../support/scenarios.js';
import { killAfterEveryWrite } from './kill.js';

killAfterEveryWrite(UPDATE, ['command in undo']);
