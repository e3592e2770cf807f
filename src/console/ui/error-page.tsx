import type { VNode } from 'preact';
import { useVisit } from '../web/visit.js';
import { Layout } from './layout.js';
import { ForEngineer } from './trouble.js';
import { clip } from './words.js';

/** A title and what to do. Where there is no advice, the error's own words say it. */
const WORDS: Record<number, [title: string, advice?: string]> = {
  403: ['Nothing was changed', 'The form was out of date. Go back, reload the page and try again.'],
  404: ['There is nothing here'],
  409: ['That cannot be done now', 'Nothing was changed. Go back, and reload the page to see how things stand.'],
  413: ['That file is too large', 'Split the sheet, or save it as CSV, and upload it again.'],
  422: ['That did not work'],
  429: ['Too many requests', 'Wait a minute, and try again.'],
  503: [
    'A server is not answering',
    'It is safe to try again in a moment. If it goes on for long, tell your engineer.',
  ],
};

export function ViewerPage(): VNode {
  return (
    <Layout title="This is for managers" narrow>
      <section class="card">
        <h1>This is for managers</h1>
        <p>
          You are a viewer, so you cannot change anything, or read answers and transcripts. Ask a manager, or ask your
          engineer for another role.
        </p>
        <p>
          <a href="/">Go to your bots</a>
        </p>
      </section>
    </Layout>
  );
}

export function ErrorPage({ status, detail }: { status: number; detail: string }): VNode {
  const [title, advice] = WORDS[status] ?? ['Something went wrong', 'Try again. If it goes on, tell your engineer.'];
  // A page that met an outage comes back by itself. A form is not sent again unasked.
  const { form, redact } = useVisit();
  return (
    <Layout title={title} narrow live={status === 503 && form.size === 0}>
      <section class="card">
        <h1>{title}</h1>
        <p>{advice ?? clip(redact(detail))}</p>
        {advice && <ForEngineer lines={[detail]} />}
        <p>
          <a href="/">Go to your bots</a>
        </p>
      </section>
    </Layout>
  );
}
