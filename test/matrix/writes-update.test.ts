import { UPDATE } from '../support/scenarios.js';
import { spoilEveryWrite } from './spoil.js';

spoilEveryWrite(UPDATE);
