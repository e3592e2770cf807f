import type { VNode } from 'preact';
import type { Served } from '../../app/published.js';
import type { JobFacts, LeftOut } from '../../engine/job-facts.js';
import { type BotResult, isCleanedUp, isFinished, type Job, type Progress, type StepProgress } from '../../job.js';
import { codeOf } from '../../problem.js';
import { Bar, Legend } from '../ui/chart.js';
import { Download } from '../ui/downloads.js';
import { Heading, Layout } from '../ui/layout.js';
import { Badge, Form, Notice, Time, type Tone } from '../ui/parts.js';
import { Pager, Table } from '../ui/table.js';
import { detailsOf, ForEngineer, meaningOf } from '../ui/trouble.js';
import { clip, count, listOf } from '../ui/words.js';
import { type Page, pageOf } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import { jobPath, outcomeText, segmentsOf, stateOf } from './words.js';

export interface BotRow {
  bot: BotResult;
  name: string;
  /** Of its own job, once that has begun. */
  path?: string;
  step?: StepProgress;
  /** Whether its own job has been resumed. */
  resumed?: boolean;
}

interface Props {
  title: string;
  progress: Progress;
  facts?: JobFacts;
  /** For a batch. */
  bots?: Page<BotRow>;
  leftOut: (LeftOut & { name: string })[];
  /** What participants get now, by a bot's key. */
  served: Map<string, Served>;
  hasWorker: boolean;
  temporalUrl?: string;
}

export function JobPage({
  title,
  progress: { job, steps, paused },
  facts,
  bots,
  leftOut,
  served,
  hasWorker,
  temporalUrl,
}: Props): VNode {
  const isOver = isFinished(job.status);
  const [state] = stateOf(job);
  const isRemoval = facts?.workflow === 'removeBot';
  return (
    <Layout title={`${state}: ${title}`} section="Jobs" live={!isOver} status={`${title}: ${state}.`}>
      <Heading
        title={title}
        badge={<Badge label={stateOf(job)} />}
        back={
          facts?.batch ? { href: jobPath(facts.batch), name: 'All bots of this job' } : { href: '/jobs', name: 'Jobs' }
        }
        lead={
          facts && (
            <>
              Started <Time at={facts.startedAt} />
              {job.started_by && ` by ${job.started_by}`}
              {job.source && `, from ${job.source}`}. {!isOver && 'It goes on if you close this page.'}
            </>
          )
        }
      >
        {job.bots.length > 0 && (
          <Download name="Download the list of cohorts" href={(format) => `${jobPath(job.id)}/report.${format}`} />
        )}
      </Heading>
      {isOver && <Ending job={job} workflow={facts?.workflow} served={served} leftOut={leftOut.length} />}
      {job.stopping && (
        <Notice tone="info" title="Stopping">
          {isRemoval ? REMOVAL_GOES_ON : 'Whatever is half done is being put back.'}
        </Notice>
      )}
      {!hasWorker && (
        <Notice tone="warn" title="Nothing is working on this job">
          It is safe, and goes on when your engineer starts Botwright’s Temporal worker.
        </Notice>
      )}
      {!isOver && paused && (
        <Notice tone="warn" title="Waiting for a server">
          Open Chat Studio or HQ is not answering. The job goes on by itself when it does.
          <ForEngineer lines={[paused]} />
        </Notice>
      )}
      {!isOver && !job.stopping && <Cancel job={job} isRemoval={isRemoval} />}
      {job.counts && (
        <div class="card summary">
          <Bar segments={segmentsOf(job.counts)} />
          <Legend segments={segmentsOf(job.counts)} counted />
        </div>
      )}
      {bots && bots.items.length > 0 && (
        <Table
          of="bots"
          page={bots}
          columns={{ ...COLUMNS, Progress: (row) => <BotProgress row={row} now={served.get(row.bot.key)} /> }}
          class="batch"
        />
      )}
      {leftOut.length > 0 && <LeftOutBots bots={leftOut} />}
      {steps.length > 0 && (!bots || steps.some((step) => step.retry || step.state === 'failed')) && (
        <Steps steps={steps} />
      )}
      {temporalUrl && (
        <p class="muted small as-of">
          For your engineer: <a href={temporalUrl}>this job in the Temporal UI</a>
        </p>
      )}
    </Layout>
  );
}

const COLUMNS: Record<string, (row: BotRow) => VNode> = {
  Bot: ({ name, path }) => (path ? <a href={path}>{name}</a> : <span>{name}</span>),
  State: ({ bot: { status }, resumed }) => <Badge label={stateOf({ status, resumed })} />,
};

function BotProgress({ row: { bot, step }, now }: { row: BotRow; now?: Served }): VNode {
  return step ? (
    <>
      <span class="busy">{step.kind === 'undo' ? `Undoing: ${step.label}` : step.label}</span>
      <Retry step={step} />
    </>
  ) : (
    <>
      {outcomeText(bot, now)}
      {bot.status !== 'cancelled' && <ForEngineer lines={bot.error ? detailsOf(bot.error) : []} most={2} />}
    </>
  );
}

function LeftOutBots({ bots }: { bots: Props['leftOut'] }): VNode {
  const columns: Record<string, (bot: Props['leftOut'][number]) => VNode | string> = {
    Bot: ({ name }) => name,
    Cohorts: ({ cohorts }) => listOf(cohorts, 10),
    Why: ({ reason, details }) => (
      <>
        {reason}
        <ForEngineer lines={details} most={2} />
      </>
    ),
  };
  return (
    <>
      <h2 id="left-out">Left out</h2>
      <p class="muted">The sheet names these bots too. Nothing was done for them or their cohorts.</p>
      <Table of="bots left out" page={pageOf(useVisit(), bots, 20, 'left')} columns={columns} anchor="left-out" />
    </>
  );
}

function Ending(props: { job: Job; workflow?: string; served: Props['served']; leftOut: number }): VNode {
  const { job, workflow, served, leftOut } = props;
  const { id, status, error, counts, bots } = job;
  const ending = isCleanedUp(job) ? 'The clean-up is finished' : ENDINGS[status];
  const bot = counts ? undefined : bots[0];
  const problem = error ?? bot?.error;
  const leftovers = bot?.leftovers.map(
    ({ resource, name, url, reason }) => `Left over: ${resource} ${name}, at ${url}. ${reason}`,
  );
  const details = [
    ...(problem && status !== 'cancelled' ? detailsOf(problem) : []),
    ...(leftovers ?? []),
    ...(bot?.notes ?? []),
  ];
  // What stands in a rollback's way is the manager's own to mend, and no general sentence would say what it is.
  const isRefused = workflow === 'rollBackBot' && problem && codeOf(problem) === 'conflict';
  const cause = isRefused ? clip(useVisit().redact(problem.detail), 1000) : undefined;
  const ofBatch = {
    succeeded: 'Each bot that it set up is whole.',
    needs_attention: 'Some bots could not be put back in full.',
  }[status as string];
  return (
    <Notice
      tone={toneOf(job, leftOut)}
      title={`${ending}${leftOut > 0 ? `, but ${count(leftOut, 'bot was', 'bots were')} left out` : ''}`}
    >
      <p>
        {error && status !== 'cancelled' && `${meaningOf(error)} `}
        {bot ? outcomeText(bot, served.get(bot.key), cause) : counts && (ofBatch ?? PARTLY_DONE)}{' '}
        {bot?.reports ? (
          <a href={`/results/${bot.key}`}>See the results</a>
        ) : (
          status === 'succeeded' && <a href="/">See your bots</a>
        )}
      </p>
      {status === 'needs_attention' && (
        <Form action={`${jobPath(id)}/resume`}>
          <p>Once your engineer has mended the cause, resume the job to finish the clean-up.</p>
          <button type="submit" class="primary">
            Resume
          </button>
        </Form>
      )}
      <ForEngineer lines={details} most={15} />
    </Notice>
  );
}

function toneOf(job: Job, leftOut: number): Tone {
  if (isCleanedUp(job)) return 'info';
  return job.status === 'succeeded' && leftOut > 0 ? 'warn' : stateOf(job)[1];
}

const ENDINGS: Partial<Record<Job['status'], string>> = {
  succeeded: 'The job is done',
  failed: 'The job did not succeed',
  cancelled: 'The job was cancelled',
  needs_attention: 'The job needs attention',
};
const PARTLY_DONE =
  'The bots that are done stay, and the others are as they were. Upload the sheet again to do the rest.';
const REMOVAL_GOES_ON = 'If anything of the bot has been removed already, the job goes on to its end.';
const STATES: Record<StepProgress['state'], string> = { done: 'Done', running: 'Running', failed: 'Failed' };

function Steps({ steps }: { steps: StepProgress[] }): VNode {
  const page = pageOf(useVisit(), steps, 100, 'steps');
  return (
    <>
      <h2 id="steps">Steps</h2>
      <ol class="card steps">
        {page.items.map((step) => (
          <li class={`${step.state} ${step.kind}`}>
            <span class="unseen">{STATES[step.state]}: </span>
            {step.kind === 'undo' && <Badge label={['Undo', 'warn']} />} {clip(step.label, 200)}
            <Retry step={step} />
          </li>
        ))}
      </ol>
      <Pager of="steps" page={page} anchor="steps" />
    </>
  );
}

function Retry({ step: { retry } }: { step: StepProgress }): VNode | null {
  if (!retry) return null;
  return (
    <>
      <span class="sub retry">That did not go through. Trying again (attempt {retry.attempt}).</span>
      <ForEngineer lines={[retry.reason]} />
    </>
  );
}

function Cancel({ job: { id, counts }, isRemoval }: { job: Job; isRemoval: boolean }): VNode {
  const ofOne = 'The job stops, and changes to the bot are put back. Reports that have been sent stay sent.';
  const ofBatch = 'Bots that are done stay as they are. Those that are being changed are put back as they were.';
  return (
    <details class="cancel">
      <summary>Cancel this job…</summary>
      <Form action={`${jobPath(id)}/cancel`}>
        <p>{isRemoval ? REMOVAL_GOES_ON : counts ? ofBatch : ofOne}</p>
        <button type="submit" class="danger">
          Cancel the job
        </button>
      </Form>
    </details>
  );
}
