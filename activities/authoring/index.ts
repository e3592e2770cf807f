import { planNewAction, saveNewAction } from './action.js';
import { findTarget } from './admission.js';
import { planNewChatbot } from './chatbot.js';
import { planNewLink, planNewNode, saveGraphEdit, undoGraphEdit } from './graph.js';
import { planNewTimeout, removeNewTimeouts, saveNewTimeout } from './timeout.js';

export { admitAuthoring } from './admission.js';

/** Their names are stored in job histories. The tools also use `createChatbot` and the undos of `setUpBot`. */
export const authoringSteps = {
  findTarget,
  planNewChatbot,
  planNewNode,
  planNewLink,
  saveGraphEdit,
  planNewAction,
  saveNewAction,
  planNewTimeout,
  saveNewTimeout,
};

export const authoringUndos = { undoGraphEdit, removeNewTimeouts };
