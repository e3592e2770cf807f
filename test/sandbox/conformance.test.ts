/** OCS's awkward habits. Runs on the sandbox, or with BOTWRIGHT_TEST_OCS=1 on the team that OCS_* names, emptying it. */
import './conformance/access.js';
import './conformance/chatbots.js';
import './conformance/pipelines.js';
import './conformance/actions.js';
import './conformance/events.js';
import './conformance/versions.js';
import './conformance/channels.js';
import './conformance/chat.js';
import './conformance/sessions.js';
