import type { VNode } from 'preact';
import type { Form, InterviewAnswers, TranscriptMessage } from '../../app/answers/index.js';
import type { InterviewResult, ListedResults } from '../../app/results.js';
import { byName, statusesOf } from '../../interview/answers.js';
import { moneyText } from '../../interview/payment.js';
import type { Spec } from '../../spec/types.js';
import { ReviewCard } from '../decisions/review-form.js';
import { PaymentWhy, paymentLabel } from '../results/payment.js';
import { DETAIL_LENGTH, idText, OUTCOME_NAMES, payOf } from '../results/words.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Badge, Empty, Facts, Notice, Time } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { Trouble } from '../ui/trouble.js';
import { clip } from '../ui/words.js';
import { lightPageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import type { OneInterview } from './loaders.js';
import { answerText, labelOf, NO_LONGER_ASKED, questionNamed, STATUS_NAMES } from './words.js';

interface Props {
  spec: Spec;
  all: Reading<ListedResults | null>;
  /** This interview among them. */
  result?: InterviewResult;
  said: Reading<OneInterview | null>;
}

const A_PAGE = 100;

export function InterviewPage({ spec, all, result, said }: Props): VNode {
  const ids = result ?? said.value?.interview;
  return (
    <Layout title={`An interview with ${spec.name}`} section="Results">
      <Heading
        title={ids ? idText(ids.participant_id) : 'An interview'}
        lead={ids && `Interview ${idText(ids.interview_id)}, in cohort ${idText(ids.cohort_id)}.`}
        back={{ href: `/results/${spec.key}`, name: spec.name }}
        badge={result && <Badge label={paymentLabel(result) ?? payOf(result)} />}
      >
        {result && (
          <a class="button" href={result.session_url}>
            Open in Open Chat Studio
          </a>
        )}
      </Heading>
      {result && <Standing result={result} />}
      <Trouble reading={said.value ? all : said} />
      {said.value === null && (
        <Empty title="This bot has no such interview">Its chat may have been deleted in Open Chat Studio.</Empty>
      )}
      {said.value && <Said {...said.value} />}
      {result && <ReviewCard bot={spec.key} result={result} />}
      <AsOf />
    </Layout>
  );
}

/** How it ended, and what that means for pay. */
function Standing({ result }: { result: InterviewResult }): VNode {
  const { outcome, started_at, finished_at, detail, payment } = result;
  return (
    <>
      <Facts
        facts={{
          Outcome: OUTCOME_NAMES[outcome],
          Began: <Time at={started_at} />,
          ...(finished_at && { Ended: <Time at={finished_at} /> }),
          ...(payment?.amount ? { Amount: moneyText(payment.amount, payment.currency) } : {}),
        }}
      />
      <p>{clip(useVisit().redact(detail), DETAIL_LENGTH)}</p>
      <PaymentWhy row={result} />
    </>
  );
}

function Said({ interview, form }: OneInterview): VNode {
  const visit = useVisit();
  if (interview.withheld && interview.outcome === 'declined') {
    return (
      <Notice tone="info" title="They did not consent">
        So nothing that they wrote is shown here, or put in a file.
      </Notice>
    );
  }
  if (interview.withheld) {
    return (
      <Notice tone="info" title="They withdrew">
        So their partial answers and their chat are shown only on request.{' '}
        {!visit.query.has('withdrawn') && <a href={withQuery(visit, { withdrawn: 'yes' })}>Show them</a>}
      </Notice>
    );
  }
  return (
    <div class={form ? 'said both' : 'said'}>
      {form && <Given form={form} interview={interview} />}
      <Transcript messages={interview.messages ?? []} language={interview.language ?? undefined} />
    </div>
  );
}

function Given({ form, interview }: { form: Form; interview: InterviewAnswers }): VNode {
  const all = [...statusesOf(form, interview)].map(([name, status]) => ({
    name,
    status,
    answer: byName(interview.answers, name) ?? null,
    followUps: byName(interview.follow_ups, name) ?? [],
  }));
  const answerTo = (name: string): string | undefined => {
    const answer = byName(interview.answers, name) ?? null;
    return answer === null ? undefined : clip(answerText(questionNamed(form, name), answer), 80);
  };
  const page = lightPageOf(useVisit(), all, A_PAGE, 'answers');
  return (
    <section class="card">
      <h2 id="answers">Answers</h2>
      {interview.version !== null && interview.version !== form.version && (
        <p class="muted small">The questions have been edited since. The chat has the words that were used.</p>
      )}
      <dl class="given">
        {page.items.map(({ name, status, answer, followUps }) => {
          const question = questionNamed(form, name);
          return (
            <div>
              <dt dir="auto">{question ? clip(labelOf(question, answerTo)) : `${NO_LONGER_ASKED}: ${name}`}</dt>
              <dd dir="auto">
                {answer === null ? <em class="muted">{STATUS_NAMES[status]}</em> : answerText(question, answer)}
              </dd>
              {followUps.map((each) => (
                <>
                  <dt dir="auto">Follow-up: {each.question}</dt>
                  <dd dir="auto">{each.answer ?? <em class="muted">No answer</em>}</dd>
                </>
              ))}
            </div>
          );
        })}
      </dl>
      <Pager of="answers" page={page} anchor="answers" />
    </section>
  );
}

function Transcript({ messages, language }: { messages: TranscriptMessage[]; language?: string }): VNode {
  const page = lightPageOf(useVisit(), messages, A_PAGE, 'chat');
  return (
    <section class="chat transcript">
      <div class="title">
        <h2 id="chat">Chat</h2>
      </div>
      <div class="messages">
        {messages.length === 0 && <p class="muted">It has no messages.</p>}
        <ol>
          {page.items.map(({ from, text, at }) => (
            <li class={from}>
              <span class="unseen">{from === 'bot' ? 'The bot: ' : 'The participant: '}</span>
              <p dir="auto" lang={language}>
                {text}
              </p>
              <Time at={at} />
            </li>
          ))}
        </ol>
      </div>
      <Pager of="messages" page={page} anchor="chat" />
    </section>
  );
}
