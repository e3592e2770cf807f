import { ROLLBACK } from '../support/scenarios.js';
import { graphsOf } from '../support/share.js';
import { spoilEveryUndo } from './spoil.js';

spoilEveryUndo(graphsOf(ROLLBACK));
