import type { VNode } from 'preact';
import type { Reviewed, ReviewRequest } from '../../app/decisions.js';
import { idText, interviewPath } from '../results/words.js';
import { Heading, Layout } from '../ui/layout.js';
import { Form, Notice, type Tone } from '../ui/parts.js';
import { useVisit } from '../web/visit.js';

interface Props {
  request: ReviewRequest;
  reviewed: Reviewed;
  /** Whether the decision has been made. Until then the page asks. */
  isKept: boolean;
}

const EFFECTS: Record<Reviewed['effect'], [title: string, Tone]> = {
  send: ['This sends HQ a completion', 'warn'],
  stop: ['This stops the completion', 'info'],
  too_late: ['It is too late', 'bad'],
  maybe_too_late: ['It may be too late', 'warn'],
  none: ['Nothing is sent', 'info'],
};

export function ReviewPage({ request, reviewed: { key, effect, detail, interview }, isKept }: Props): VNode {
  const { path, redact } = useVisit();
  const isApproval = request.decision === 'approved';
  const verb = isApproval ? 'Approve' : 'Reject';
  const title = isKept ? `The pay is ${request.decision}` : `${verb} the pay?`;
  const { participant_id, interview_id, cohort_id, session_id } = interview;
  return (
    <Layout title={title} section="Results">
      <Heading
        title={title}
        lead={`${idText(participant_id)}, interview ${idText(interview_id)}, in cohort ${idText(cohort_id)}.`}
        back={{ href: interviewPath(key, session_id), name: 'The interview' }}
      />
      <p>{redact(interview.detail)}</p>
      <Notice tone={EFFECTS[effect][1]} title={EFFECTS[effect][0]}>
        {detail}
      </Notice>
      {!isKept && (
        <Form action={path} fields={{ ...request, effect }} class="card confirm">
          <p>
            It is kept in the name of <bdi>{request.by}</bdi>, with the reason: <bdi>{request.reason}</bdi>
          </p>
          <button type="submit" class={isApproval ? 'primary' : 'danger'}>
            {verb} the pay
          </button>
        </Form>
      )}
    </Layout>
  );
}
