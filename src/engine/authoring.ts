import { escapeMarkdown } from '../../workflows/saga/details.js';
import { describeCall } from '../requests/authoring/describe.js';
import type { AuthoringCall } from '../requests/authoring/schema.js';
import type { JobRequest } from './job-start.js';

export const AUTHORING_WORKFLOW = 'authorBot';

export function authoringRequest(call: AuthoringCall): JobRequest {
  const { subject, title } = describeCall(call);
  const name = call.tool.replace(/^ocs_/, '').replaceAll('_', '-');
  return { workflow: AUTHORING_WORKFLOW, input: call, name, summary: escapeMarkdown(title), keys: [subject] };
}
