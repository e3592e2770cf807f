import type { VNode } from 'preact';
import { isCoded, languagesOf } from '../../spec/questions.js';
import type { Interview, Spec } from '../../spec/types.js';
import { Heading, Layout } from '../ui/layout.js';
import { Empty, Notice, OnboardASheet } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { clip, number } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import { languageName, type Origin } from './chat-page.js';

export function ChoicePage({ spec, origin }: { spec: Spec; origin: Origin }): VNode {
  const visit = useVisit();
  const links = (interview: Interview): VNode =>
    isCoded(spec, interview) ? (
      <span class="actions">
        {languagesOf(spec).map((language) => (
          <a class="button" href={`${visit.path}?${new URLSearchParams({ interview: interview.id, language })}`}>
            <span class="unseen">Try {interview.id} in </span>
            {languageName(language)}
          </a>
        ))}
      </span>
    ) : (
      <span class="muted">A model conducts it, so it cannot be tried here.</span>
    );
  return (
    <Layout title={`Try ${spec.name}`} section={origin.section}>
      <Heading
        title="Try an interview"
        lead={`Answer ${clip(spec.name, 120)} as a participant would. Nothing is sent or saved.`}
        back={origin.back}
      />
      {visit.query.has('interview') && <Notice tone="warn" title="That interview cannot be tried. Choose another." />}
      {spec.interviews.length === 0 ? (
        <Empty title="No interviews yet">
          <OnboardASheet /> with their questions, and try them before you confirm.
        </Empty>
      ) : (
        <Table
          of="interviews"
          page={pageOf(visit, spec.interviews, 20)}
          columns={{
            Interview: ({ id, title = '' }) => (
              <>
                <code>{id}</code> <span dir="auto">{clip(title, 120)}</span>
              </>
            ),
            Questions: ({ questions }) => number(questions.length),
            'Try it in': links,
          }}
        />
      )}
    </Layout>
  );
}
