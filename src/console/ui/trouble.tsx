import type { VNode } from 'preact';
import { CONFIRMED_POINTER } from '../../blueprint/confirmed.js';
import { codeOf, type Problem, type ProblemCode } from '../../problem.js';
import { isKnown, isOutage, type Reading } from '../web/readings.js';
import { useVisit } from '../web/visit.js';
import { Bullets, Notice } from './parts.js';
import { clip, number } from './words.js';

const OF_BOTWRIGHT = 'Botwright met something that it did not expect.';

/** What each kind of problem means to someone who runs a programme. The problem's own words are for their engineer. */
const MEANINGS: Record<ProblemCode, string> = {
  'invalid-input': 'The description of the bot has a mistake.',
  'invalid-settings': 'Botwright lacks a setting that this needs.',
  'unknown-reference': 'The bot needs something that your team does not have in Open Chat Studio.',
  authentication: 'Botwright’s own password or key was refused.',
  permission: 'Botwright’s own account is not allowed to do this.',
  conflict: 'Something that is already there is in the way.',
  drift: 'Someone has changed this bot by hand, and going on would overwrite their work.',
  'confirmation-needed': 'This change has a consequence that someone must accept first.',
  refused: 'A server refused what Botwright sent it.',
  'publish-failed': 'Open Chat Studio did not publish the new version.',
  'rehearsal-failed': 'The new version did not answer properly when it was tried, so participants did not get it.',
  unavailable: 'A server did not answer.',
  'unexpected-reply': OF_BOTWRIGHT,
  'not-found': 'Something that this needs is not there.',
  'too-large': 'This is too large for Botwright.',
  'rate-limited': 'A server is too busy.',
  cancelled: 'The job was stopped.',
  internal: OF_BOTWRIGHT,
};

export function meaningOf(problem: Problem): string {
  return ownWordsOf(problem) ?? MEANINGS[codeOf(problem)];
}

/** A conflict over a cohort or a confirmation is the manager's own to mend, and is worded for them. */
export function ownWordsOf(problem: Problem): string | undefined {
  const own = problem.errors?.filter(
    ({ pointer = '' }) => pointer.startsWith('/cohorts/') || pointer === CONFIRMED_POINTER,
  );
  if (codeOf(problem) !== 'conflict' || !own?.length) return undefined;
  return clip(own.map(({ detail, remedy }) => `${detail} ${remedy}`).join(' '), 1000);
}

export function detailsOf({ step, detail, errors = [] }: Problem): string[] {
  const more = errors.map((each) => [detail.includes(each.detail) ? '' : each.detail, each.remedy].join(' ').trim());
  return [step ? `${step}: ${detail}` : detail, ...new Set(more.filter(Boolean))];
}

/** A server's own words, which a manager can pass on. */
export function ForEngineer({ lines, most = 6 }: { lines: string[]; most?: number }): VNode | null {
  const { redact } = useVisit();
  if (lines.length === 0) return null;
  return (
    <details class="engineer">
      <summary>Details for your engineer</summary>
      <Bullets items={lines.map((line) => clip(redact(line), 600))} most={most} />
    </details>
  );
}

/** Why a reading has no value: it failed, or it has not ended. Nothing, if it has one. */
export function Trouble({
  reading,
  server = 'Open Chat Studio',
}: {
  reading?: Reading<unknown>;
  server?: string;
}): VNode | null {
  if (!reading) return null;
  const { problem, progress } = reading;
  if (!isKnown(reading) && progress && progress.read < progress.total)
    return <Progress doing="Reading the chats" done={progress.read} total={progress.total} />;
  if (!isKnown(reading)) {
    return (
      <Notice tone="info" title={`Waiting for ${server}`}>
        <span class="busy">It has not answered in full yet. This page fills in by itself.</span>
      </Notice>
    );
  }
  if (!problem) return null;
  return (
    <Notice tone="bad" title={isOutage(problem) ? `${server} is not answering` : meaningOf(problem)}>
      {isOutage(problem)
        ? 'This page keeps trying. If it goes on for long, tell your engineer.'
        : 'Your engineer can mend this.'}
      <ForEngineer lines={detailsOf(problem)} />
    </Notice>
  );
}

/** The same for the rows of a list, where one notice stands for them all. */
export function ListTrouble({ readings }: { readings: Reading<unknown>[] }): VNode {
  const outage = readings.find(({ problem }) => isOutage(problem));
  return <Trouble reading={outage ?? (readings.some(isKnown) ? undefined : readings[0])} />;
}

export function Progress({ doing, done, total }: { doing: string; done: number; total: number }): VNode {
  return (
    <div class="card progress">
      <label for="progress" class="busy">
        {doing}: {number(done)} of {number(total)}
      </label>
      <progress id="progress" value={done} max={total} />
    </div>
  );
}
