import { SET_UP } from '../support/scenarios.js';
import { spoilEveryWrite } from './spoil.js';

spoilEveryWrite(SET_UP);
