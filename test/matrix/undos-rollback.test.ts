import { ROLLBACK } from '../support/scenarios.js';
import { graphsOf } from './share.js';
import { spoilEveryUndo } from './spoil.js';

spoilEveryUndo(graphsOf(ROLLBACK));
