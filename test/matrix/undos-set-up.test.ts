import { SET_UP } from '../support/scenarios.js';
import { spoilEveryUndo } from './spoil.js';

spoilEveryUndo(SET_UP);
