import type { VNode } from 'preact';
import type { FormSummary, Summaries } from '../../app/answers/index.js';
import type { ListedResults } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import { Filters, Select } from '../results/filters.js';
import { OUTCOME_NAMES, withFilters } from '../results/words.js';
import { Download } from '../ui/downloads.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Empty } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { Trouble } from '../ui/trouble.js';
import { clip, count } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit, withQuery } from '../web/visit.js';
import { DropOffChart } from './drop-off-chart.js';
import { QuestionCard } from './question-card.js';
import { titleOf } from './words.js';

interface Props {
  spec: Spec;
  all: Reading<ListedResults | null>;
  summaries: Reading<Summaries>;
}

const CHARTS_A_PAGE = 3;
const QUESTIONS_A_PAGE = 16;

export function AnswersPage({ spec, all, summaries }: Props): VNode {
  const visit = useVisit();
  const { query } = visit;
  const found = summaries.value;
  const total = found ? found.counts.by_code + found.counts.by_model : 0;
  const participant = query.get('participant');
  return (
    <Layout title={`Answers of ${spec.name}`} section="Results">
      <Heading
        title="Answers"
        lead={found && `From ${count(total, 'interview')}${participant ? ` of “${clip(participant, 80)}”` : ''}.`}
        back={{ href: withFilters(visit, `/results/${spec.key}`), name: spec.name }}
      />
      <Trouble reading={summaries} />
      {all.value && (
        <Filters counts={all.value.counts} keep={['participant']}>
          <Select name="outcome" label="Outcome" options={Object.entries(OUTCOME_NAMES)} />
          <label class="tick">
            <input type="checkbox" name="withdrawn" value="yes" checked={query.has('withdrawn')} />
            With the partial answers of those who withdrew
          </label>
        </Filters>
      )}
      {found && total === 0 && <Empty title="No interview matches">Answers show here as soon as they are given.</Empty>}
      {found && total > 0 && (
        <>
          <Downloads spec={spec} counts={found.counts} />
          <Forms spec={spec} forms={found.forms.filter(({ questions }) => questions.some(isMet))} />
        </>
      )}
      <AsOf />
    </Layout>
  );
}

/** Whether any of the chosen interviews says anything of it. */
function isMet({ counts }: FormSummary['questions'][number]): boolean {
  return Object.values(counts).some((each) => each > 0);
}

function Downloads({ spec, counts }: { spec: Spec; counts: Summaries['counts'] }): VNode {
  const visit = useVisit();
  const file = (name: string) => (format: string) => withFilters(visit, `/results/${spec.key}/${name}.${format}`);
  return (
    <div class="card downloads">
      <div class="actions">
        {counts.by_code > 0 && <Download name="Download the answers" href={file('answers')} primary />}
        {counts.by_code > 0 && <Download name="One answer a row" href={file('answers-long')} />}
        <Download name="Download the chats" href={file('transcripts')} primary={counts.by_code === 0} />
      </div>
      <p class="muted small">
        These files hold personal data. The chats take longest, as each is read by itself.
        {counts.by_model > 0 &&
          ` A model conducted ${count(counts.by_model, 'interview')}, whose answers are only in the chats.`}
        {counts.withdrawn > 0 &&
          ` What was said in ${count(counts.withdrawn, 'interview')} is left out, as the participant withdrew.`}
      </p>
    </div>
  );
}

/** One form is shown whole. Of several, each has its chart and a link to the rest. */
function Forms({ spec, forms }: { spec: Spec; forms: FormSummary[] }): VNode {
  const visit = useVisit();
  const [only] = forms;
  if (only && forms.length === 1) {
    const page = pageOf(visit, only.questions, QUESTIONS_A_PAGE);
    return (
      <>
        {only.drop_off.length > 0 && <h2>Where people stop in {clip(titleOf(only.form), 120)}</h2>}
        <DropOffChart form={only.form} rows={only.drop_off} />
        <h2 id="questions">What they answered</h2>
        <div class="summaries">
          {page.items.map((summary) => (
            <QuestionCard bot={spec.key} summary={summary} />
          ))}
        </div>
        <Pager of="questions" page={page} anchor="questions" />
      </>
    );
  }
  const page = pageOf(visit, forms, CHARTS_A_PAGE);
  return (
    <>
      {page.items.map(({ form, drop_off }) => (
        <>
          <div class="tools">
            <h2>Where people stop in {clip(titleOf(form), 120)}</h2>
            <a href={withQuery(visit, { interview: form.interview_id, page: undefined })}>
              See the answers to {clip(form.interview_id, 80)}
            </a>
          </div>
          <DropOffChart form={form} rows={drop_off} />
        </>
      ))}
      <Pager of="charts" page={page} />
    </>
  );
}
