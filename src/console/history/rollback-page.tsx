import { randomUUID } from 'node:crypto';
import type { VNode } from 'preact';
import type { RollbackPlan } from '../../app/history.js';
import { hashOf } from '../../blueprint/marker.js';
import { codeOf, confirmationsOf } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Bullets, Form, Notice } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { detailsOf, ForEngineer, meaningOf, Trouble } from '../ui/trouble.js';
import { clip, count } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit } from '../web/visit.js';
import { historyPath, IN_FULL } from './history-page.js';
import { Wording } from './wording.js';

const WHY: Record<string, string> = {
  changed: 'The bot has changed since you saw this page. Read it again before you confirm.',
  unaccepted: 'Tick the box to accept the consequences.',
};

const STRANDS = 'Someone is in the middle of an interview that this version does not have.';

/** Of all that a person agrees to. */
export function fingerprintOf({ from, to, changes, error }: RollbackPlan): string {
  return hashOf([from, to, changes, error?.detail]);
}

export function RollbackPage({ spec, to, reading }: { spec: Spec; to: number; reading: Reading<RollbackPlan> }): VNode {
  const why = WHY[useVisit().query.get('why') ?? ''];
  // A plan that is about to be replaced is not one to confirm.
  const { value: plan, problem } = reading.busy ? ({} as Reading<RollbackPlan>) : reading;
  const isRefused = problem && ['conflict', 'invalid-input', 'not-found'].includes(codeOf(problem));
  return (
    <Layout title={`Go back to version ${to} of ${spec.name}`} section="Bots">
      <Heading
        title={`Go back to version ${to}`}
        lead={`${spec.name}. Nothing changes until you confirm.`}
        back={{ href: historyPath(spec.key), name: 'History' }}
      />
      {typeof why === 'string' && (
        <Notice tone="warn" title="Nothing was started">
          {why}
        </Notice>
      )}
      {isRefused ? (
        <Notice tone="bad" title={`This bot cannot go back to version ${to}`}>
          <Bullets items={detailsOf(problem).map((line) => clip(line, 600))} />
        </Notice>
      ) : (
        <Trouble reading={plan || problem ? reading : { busy: true, steps: 0 }} />
      )}
      {plan && <Plan plan={plan} />}
      <AsOf />
    </Layout>
  );
}

function Plan({ plan }: { plan: RollbackPlan }): VNode {
  const { from, to, notes, error } = plan;
  const visit = useVisit();
  if (plan.changes.length === 0) {
    return (
      <Notice tone="good" title="There is nothing to change">
        Participants get version {from}, which is {from === to ? 'that one' : `the same as version ${to}`}.
      </Notice>
    );
  }
  const changes = plan.changes.filter(({ resource }) => resource !== 'version');
  const page = pageOf(visit, changes, IN_FULL.changes);
  const consequences = confirmationsOf(error);
  return (
    <>
      {changes.length > 0 && (
        <section class="card version">
          <h2>What changes for every cohort of this bot</h2>
          <Wording changes={page.items} sides={['Now', 'Will be']} most={IN_FULL.characters} />
        </section>
      )}
      <Pager of="changes" page={page} />
      <Notice tone="info" title="Afterwards">
        <Bullets items={notes} />
      </Notice>
      {consequences && (
        <Notice tone="warn" title="This has consequences">
          <Bullets items={consequences} most={consequences.length} />
        </Notice>
      )}
      {error && !consequences ? (
        <Notice tone="bad" title={codeOf(error) === 'conflict' ? STRANDS : meaningOf(error)}>
          {codeOf(error) === 'conflict' ? 'Come back when it has ended.' : 'Ask your engineer to look at it.'}
          <ForEngineer lines={detailsOf(error)} />
        </Notice>
      ) : (
        <Form action={visit.path} fields={{ shown: fingerprintOf(plan), once: randomUUID() }} class="card confirm">
          <div>
            <strong>
              This makes {count(changes.length, 'change')}, and publishes a new version that is like version {to}.
            </strong>
            <p class="muted">
              Open interviews carry on with it from their next message. Channels and schedules stay as they are. If
              something goes wrong, the bot is put back as it is now.
            </p>
            {consequences && (
              <label class="tick">
                <input type="checkbox" id="accepted" name="accepted" required /> I accept the consequences
              </label>
            )}
          </div>
          <button type="submit" class="primary">
            Confirm and go back
          </button>
        </Form>
      )}
    </>
  );
}
