import type { VNode } from 'preact';
import type { InterviewResult } from '../../app/results.js';
import { MAX_REASON } from '../../requests/decisions.js';
import { Form, Time } from '../ui/parts.js';
import { useVisit } from '../web/visit.js';

/** The decision so far on an interview's pay, and the way to make one. */
export function ReviewCard({ bot, result }: { bot: string; result: InterviewResult }): VNode {
  const { participant_id, interview_id, cohort_id, outcome, review } = result;
  const isOpen = outcome === 'waiting' || outcome === 'in_progress';
  return (
    <section class="card decide">
      <h2 id="decide">Decide on the pay</h2>
      {review && (
        <p>
          <strong>
            {review.decision === 'approved' ? 'Approved' : 'Rejected'} by <bdi>{review.by}</bdi>
          </strong>
          , <Time at={review.at} />: <bdi>{review.reason}</bdi>
        </p>
      )}
      {participant_id && interview_id ? (
        <Form
          action={`/results/${bot}/review`}
          fields={{ participant: participant_id, interview: interview_id, cohort: cohort_id ?? undefined }}
        >
          <label for="reason">Your reason</label>
          <input id="reason" name="reason" dir="auto" maxlength={MAX_REASON} required />
          <NameField />
          <div class="choices">
            {/* Enter in a field presses the first button, and must choose neither. */}
            <button type="submit" disabled hidden />
            <button type="submit" name="decision" value="approved" class="primary">
              Approve
            </button>
            {!isOpen && (
              <button type="submit" name="decision" value="rejected" class="danger">
                Reject
              </button>
            )}
            <span class="muted small">The next page says what that would do, and asks.</span>
          </div>
        </Form>
      ) : (
        <p class="muted">HQ did not give the ids of this interview, so its pay cannot be decided here.</p>
      )}
    </section>
  );
}

/** The API's token signs a person in with no name, and a decision needs one. */
export function NameField(): VNode | null {
  if (useVisit().user) return null;
  return (
    <>
      <label for="by">Your name</label>
      <input id="by" name="by" dir="auto" autocomplete="name" maxlength={100} required />
    </>
  );
}
