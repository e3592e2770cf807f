import type { ComponentChildren, VNode } from 'preact';
import { NEVER } from '../../spec/schema.js';
import { Heading, Layout } from '../ui/layout.js';
import { Bullets, Form, Notice } from '../ui/parts.js';
import { listOf } from '../ui/words.js';
import { Findings } from './findings.js';
import { FileField, Stages } from './start-page.js';
import type { FormFields, Upload } from './upload.js';

export const FORM_PATH = '/onboard/form';
const TITLE = 'Add an interview from a form';

interface FormPageProps {
  /** Each with why it cannot take a form, if it cannot. */
  bots: { key: string; name: string; unfit?: string }[];
  maxBytes: number;
  fields: Partial<FormFields>;
  /** One that was refused. */
  upload?: Pick<Upload, 'refusal' | 'findings'>;
}

export function FormPage({ bots, maxBytes, fields, upload }: FormPageProps): VNode {
  const fit = bots.filter(({ unfit }) => !unfit);
  const namesWith = (why?: string): string[] => bots.filter(({ unfit }) => unfit === why).map(({ name }) => name);
  const reasons = [...new Set(bots.flatMap(({ unfit }) => unfit ?? []))];
  return (
    <Layout title={TITLE} section="Onboard">
      <Heading
        title={TITLE}
        lead="Upload an XLSForm, such as one made for ODK or KoboToolbox. The bot will ask it word for word."
        back={{ href: '/onboard', name: 'Onboard' }}
      />
      <Stages at={0} of="form" />
      {upload && (
        <Notice tone="bad" title={upload.refusal ?? ''}>
          Nothing has been changed.
        </Notice>
      )}
      {upload && upload.findings.length > 0 && (
        <>
          <h2 id="findings">What to mend</h2>
          <Findings findings={upload.findings} of="mistakes and warnings" />
          <h2>Upload it again</h2>
        </>
      )}
      {fit.length > 0 && <Fields bots={fit} maxBytes={maxBytes} fields={fields} />}
      {reasons.length > 0 && (
        <Notice tone="info" title="A form cannot be added to some bots until your engineer has prepared them">
          <Bullets items={reasons.map((why) => `${listOf(namesWith(why), 5)}: ${why}`)} />
        </Notice>
      )}
    </Layout>
  );
}

function Fields({ bots, maxBytes, fields }: FormPageProps): VNode {
  const tied = (name: keyof FormFields): object => ({ id: name, name, 'aria-describedby': `${name}-help` });
  return (
    <Form action={FORM_PATH} enctype="multipart/form-data" class="card upload">
      <FileField name="form" label="XLSForm, as an Excel file" maxBytes={maxBytes} remedy="Remove its pictures." />
      <Field name="bot" label="Bot" help="The bot that interviews the cohort.">
        <select {...tied('bot')} required>
          {bots.length > 1 && <option value="">Choose one</option>}
          {bots.map(({ key, name }) => (
            <option value={key} selected={key === fields.bot}>
              {name}
            </option>
          ))}
        </select>
      </Field>
      <Field name="cohort" label="Cohort" help="Its id, as HQ knows it. A new id makes a new cohort.">
        <input {...tied('cohort')} value={fields.cohort} maxlength={64} required />
      </Field>
      <Field name="days" label="Days after the cohort’s last interview" help="Leave it empty for a new cohort.">
        <input {...tied('days')} value={fields.days} type="number" min={0} max={NEVER - 1} />
      </Field>
      <Field name="interview" label="Id of the interview" help="Leave it empty to use the form’s own form_id.">
        <input {...tied('interview')} value={fields.interview} maxlength={64} />
      </Field>
      <label class="tick">
        <input type="checkbox" name="leave_out" checked={Boolean(fields.leave_out)} /> Leave out the rows that a chat
        cannot do, such as a photo or a repeat. You will see each of them first.
      </label>
      <button type="submit" class="primary">
        Check the form
      </button>
    </Form>
  );
}

function Field(props: { name: string; label: string; help: string; children: ComponentChildren }): VNode {
  return (
    <div class="field">
      <label for={props.name}>{props.label}</label>
      {props.children}
      <span id={`${props.name}-help`} class="muted small">
        {props.help}
      </span>
    </div>
  );
}
