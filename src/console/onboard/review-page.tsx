import type { VNode } from 'preact';
import { Heading, Layout } from '../ui/layout.js';
import { Badge, Bullets, Form, type Label, Notice } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { detailsOf, ForEngineer, meaningOf, ownWordsOf, Progress, Trouble } from '../ui/trouble.js';
import { clip, count, listOf } from '../ui/words.js';
import { lightPageOf, runsOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { useVisit } from '../web/visit.js';
import type { PlainChange } from './changes.js';
import { Findings } from './findings.js';
import { Opportunities } from './opportunities.js';
import type { BotReview, Review } from './review.js';
import { Stages, UploadForm } from './start-page.js';
import type { Upload } from './upload.js';

const BACK = { href: '/onboard', name: 'Onboard' };
const nounOf = ({ form, removal }: Upload): string => (removal ? 'request' : form ? 'form' : 'sheet');
const ASK = 'Ask your engineer to look at it, and then upload the file again.';
const SERVERS = 'Open Chat Studio or HQ';

/** In the order in which the bots are shown. */
const VERDICTS: Record<BotReview['verdict'], Label> = {
  blocked: ['Will be left out', 'bad'],
  changed: ['Will change', 'info'],
  new: ['New bot', 'good'],
  unchanged: ['Nothing to change', 'plain'],
};

const NOT_STARTED = new Map([
  ['changed', 'Something changed in Open Chat Studio or HQ after you saw this page. Read it again, and then confirm.'],
  ['unread', 'Botwright could not take a last look at your bots. Confirm again when the changes are shown below.'],
  ['unaccepted', 'Read what is said of each bot below first.'],
]);

export function MistakesPage({ upload, maxBytes }: { upload: Upload; maxBytes: number }): VNode {
  return (
    <Layout title="Mend the sheet" section="Onboard">
      <Heading title="Mend the sheet" lead={upload.file} back={BACK} />
      <Stages at={0} />
      <Notice tone="bad" title={upload.refusal ?? ''}>
        Nothing has been changed. Mend what is shown below in your spreadsheet, save it, and upload it again. Botwright
        then compares it with your bots and with HQ, which it has not done yet.
      </Notice>
      <h2 id="findings">What to mend</h2>
      <Findings findings={upload.findings} of="mistakes and warnings" />
      <h2>Upload it again</h2>
      <div class="card">
        <UploadForm maxBytes={maxBytes} />
      </div>
    </Layout>
  );
}

export function ReviewPage({ upload, review }: { upload: Upload; review: Reading<Review> }): VNode {
  const why = NOT_STARTED.get(useVisit().query.get('why') ?? '');
  const { file, findings, specs } = upload;
  return (
    <Layout title="Check what will change" section="Onboard">
      <Heading title="Check what will change" lead={file} back={BACK} />
      {!upload.removal && <Stages at={1} of={nounOf(upload)} />}
      {why && (
        <Notice tone="warn" title="Nothing was started">
          {why}
        </Notice>
      )}
      {review.problem && <Trouble reading={review} server={SERVERS} />}
      {!review.problem && review.busy && (
        <>
          {review.steps === 0 && <Trouble reading={{ busy: true, steps: 0 }} server={SERVERS} />}
          <Progress doing={`Comparing the ${nounOf(upload)} with your bots`} done={review.steps} total={specs.length} />
        </>
      )}
      {findings.length > 0 && (
        <>
          <h2 id="findings">{count(findings.length, 'warning')} to read first</h2>
          <Findings findings={findings} of="warnings" />
        </>
      )}
      {review.value && !review.busy && (
        <>
          <h2 id="changes">What will change</h2>
          {review.value.kept.length > 0 && (
            <Notice tone="info" title="Some of your bots differ from your engineer’s description">
              <Bullets items={review.value.kept} />
            </Notice>
          )}
          <Changes bots={review.value.bots} />
          <Opportunities checks={review.value.opportunities} />
          <Confirm review={review.value} of={nounOf(upload)} />
        </>
      )}
    </Layout>
  );
}

/** Shown in answer to a confirmation, while a large sheet is compared once more. It sends the confirmation again. */
export function LastLookPage(props: { upload: Upload; done: number; fields: Record<string, string | number> }): VNode {
  const { upload, done, fields } = props;
  return (
    <Layout title="Taking a last look" section="Onboard">
      <Heading title="Taking a last look" lead={upload.file} />
      {!upload.removal && <Stages at={1} of={nounOf(upload)} />}
      <Notice tone="info" title="Keep this page open">
        Botwright is making sure that nothing has changed since you saw the list. The job starts as soon as it has.
      </Notice>
      <Progress doing="Bots looked at" done={done} total={upload.specs.length} />
      <Form fields={fields} data-repeat>
        <noscript>
          <button type="submit">Go on</button>
        </noscript>
      </Form>
    </Layout>
  );
}

/** A page ends at a line and not at a bot, since one bot may have thousands of cohorts. */
function Changes({ bots }: { bots: BotReview[] }): VNode {
  const order = Object.keys(VERDICTS);
  const rank = ({ verdict, consequence }: BotReview): number => order.indexOf(verdict) - (consequence ? 0.5 : 0);
  const lines = bots
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap(({ changes, problem, notes, ...bot }) => {
      const details = [...(problem ? detailsOf(problem) : []), ...notes].slice(0, 6).map((each) => clip(each, 600));
      const about = { ...bot, reason: problem && (ownWordsOf(problem) ?? `${meaningOf(problem)} ${ASK}`), details };
      const own: (PlainChange | undefined)[] = changes.length > 0 ? changes : [undefined];
      return own.map((change) => ({ about, change }));
    });
  const visit = useVisit();
  const page = lightPageOf(visit, lines, 60);
  return (
    <>
      {runsOf(page.items, ({ about }) => about.key).map((run) => {
        const { key, name, canBeTried, verdict, consequence, lacksChannel, reason, details } = run[0].about;
        return (
          <section class="card plan">
            <div class="title">
              <h3 dir="auto">{name}</h3>
              <Badge label={VERDICTS[verdict]} />
              {canBeTried && (
                <a class="button try" href={`${visit.path}/try/${key}`}>
                  Try it<span class="unseen">: {name}</span>
                </a>
              )}
            </div>
            {reason && <p>{reason}</p>}
            {consequence && (
              <Notice tone="warn" title="This has a consequence">
                {clip(consequence, 2000)}
              </Notice>
            )}
            {lacksChannel && (
              <Notice tone="warn" title="It will not be live yet">
                HQ needs a channel to start its interviews on. Ask your engineer to add one, such as CommCare Connect.
              </Notice>
            )}
            {run[0].change && <ul class="changes">{run.map(({ change }) => change && <Change change={change} />)}</ul>}
            <ForEngineer lines={details} />
          </section>
        );
      })}
      <Pager of="changes" page={page} anchor="changes" />
    </>
  );
}

function Change({ change: { action, text, items = [], replaced, warning } }: { change: PlainChange }): VNode {
  return (
    <li class={action}>
      {text}
      {replaced && (
        <>
          <strong class="sub">Now</strong>
          <Bullets items={replaced} most={replaced.length} />
          <strong class="sub">Will be</strong>
        </>
      )}
      <Bullets items={items} most={items.length} />
      {warning && (
        <Notice tone="warn" title="Interviews are dropped">
          {clip(warning)}
        </Notice>
      )}
    </li>
  );
}

function Confirm({ review: { bots, fingerprint }, of }: { review: Review; of: string }): VNode {
  const counted = (verdict: BotReview['verdict']): number => bots.filter((bot) => bot.verdict === verdict).length;
  const [fresh, changed, blocked] = [counted('new'), counted('changed'), counted('blocked')];
  const asking = bots.filter(({ consequence }) => consequence).map(({ name }) => name);
  if (fresh + changed === 0) {
    return (
      <Notice tone={blocked > 0 ? 'warn' : 'good'} title="There is nothing to confirm">
        {blocked > 0 ? 'No bot that needs a change can go ahead.' : `Your bots already match this ${of}.`}{' '}
        <a href="/onboard">Upload another {of}</a>.
      </Notice>
    );
  }
  const parts = [
    fresh > 0 && `create ${count(fresh, 'bot')}`,
    changed > 0 && `change ${count(changed, 'bot')}`,
    blocked > 0 && `leave out ${count(blocked, 'bot')}`,
  ];
  return (
    <Form action={useVisit().path} fields={{ shown: fingerprint }} class="card confirm">
      <div>
        <strong>This will {listOf(parts.filter((part) => part !== false))}.</strong>
        <p class="muted">If something goes wrong with a bot, it is put back as it was, and the others go on.</p>
        {asking.length > 0 && (
          <label class="tick">
            <input type="checkbox" id="accepted" name="accepted" required /> I accept the consequences for{' '}
            {listOf(asking, 5)}
          </label>
        )}
      </div>
      <button type="submit" class="primary">
        Confirm and start
      </button>
    </Form>
  );
}
