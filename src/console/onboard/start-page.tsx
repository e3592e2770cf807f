import type { VNode } from 'preact';
import { megabytes } from '../../spec/limits.js';
import type { Spec } from '../../spec/types.js';
import { NoBots } from '../bots/list-page.js';
import { Heading, Layout } from '../ui/layout.js';
import { Form, Notice } from '../ui/parts.js';
import { COLUMN_HELP } from './blank-sheet.js';

export function StartPage({ bots, maxBytes, refusal }: { bots: Spec[]; maxBytes: number; refusal?: string }): VNode {
  const [first] = bots;
  return (
    <Layout title="Onboard" section="Onboard">
      <Heading title="Onboard cohorts" lead="Add cohorts and interviews from a spreadsheet, or change their schedules.">
        {first && (
          <a class="button" href="/onboard/form">
            Add an interview from a form
          </a>
        )}
      </Heading>
      {first ? (
        <>
          <Stages at={0} />
          {refusal && <Notice tone="bad" title={refusal} />}
          <div class="pair">
            <section class="card">
              <h2>Start from an empty sheet</h2>
              <p class="muted">Give it one row for each interview of each cohort. It lists your bots on another tab.</p>
              <div class="actions">
                <a class="button" href="/onboard/cohorts.xlsx">
                  Download for Excel
                </a>
                <a class="button" href="/onboard/cohorts.csv">
                  Download as CSV
                </a>
              </div>
            </section>
            <section class="card">
              <h2>Upload your sheet</h2>
              <p class="muted">Nothing changes until you have seen what will, and confirmed it.</p>
              <UploadForm maxBytes={maxBytes} />
            </section>
          </div>
          <h2>How to fill it in</h2>
          <Example bot={first} />
        </>
      ) : (
        <NoBots />
      )}
    </Layout>
  );
}

export function Stages({ at, of = 'sheet' }: { at: number; of?: string }): VNode {
  const stages = [`Upload a ${of}`, 'Check what will change', 'Watch it happen'];
  return (
    <ol class="stages" aria-label="Steps">
      {stages.map((name, index) => (
        <li aria-current={index === at ? 'step' : undefined}>{name}</li>
      ))}
    </ol>
  );
}

export function UploadForm({ maxBytes }: { maxBytes: number }): VNode {
  return (
    <Form action="/onboard" enctype="multipart/form-data" class="upload">
      <FileField name="sheet" label="Excel or CSV file" maxBytes={maxBytes} remedy="Split the sheet." />
      <button type="submit" class="primary">
        Check the sheet
      </button>
    </Form>
  );
}

/** `remedy` is for a file that is too large. */
export function FileField(props: { name: string; label: string; maxBytes: number; remedy: string }): VNode {
  const { name, label, maxBytes, remedy } = props;
  const limit = megabytes(maxBytes);
  return (
    <>
      <label for={name}>
        {label}, up to {limit}
      </label>
      <input
        id={name}
        name={name}
        type="file"
        required
        data-max-bytes={maxBytes}
        data-too-large={`The file is larger than ${limit}. ${remedy}`}
      />
    </>
  );
}

function Example({ bot: { key, interviews } }: { bot: Spec }): VNode {
  const known = interviews[0]?.id;
  const rows = [
    [key, '08TRS', known ?? 'intro', '7', ...(known ? ['', ''] : ['First week', 'How was your first week?'])],
    [key, '08TRS', 'referrals', '', 'Referrals', 'Whom did you refer to a clinic?\nDid they go?'],
  ];
  return (
    <div class="card">
      <section class="sheet" tabindex={0} aria-label="An example">
        <table>
          <thead>
            <tr>
              {Object.keys(COLUMN_HELP).map((name) => (
                <th scope="col">{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((cells) => (
              <tr>
                {cells.map((cell) => (
                  <td>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <dl class="terms">
        {Object.entries(COLUMN_HELP).map(([name, help]) => (
          <div>
            <dt>
              <code>{name}</code>
            </dt>
            <dd>{help}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
