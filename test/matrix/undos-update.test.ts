import { UPDATE } from '../support/scenarios.js';
import { spoilEveryUndo } from './spoil.js';

spoilEveryUndo(UPDATE);
