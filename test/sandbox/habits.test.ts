/** OCS's awkward habits. Runs on the sandbox, or with BOTWRIGHT_TEST_OCS=1 on the team that OCS_* names, emptying it. */
import './habits/access.js';
import './habits/chatbots.js';
import './habits/pipelines.js';
import './habits/actions.js';
import './habits/events.js';
import './habits/versions.js';
import './habits/chat.js';
