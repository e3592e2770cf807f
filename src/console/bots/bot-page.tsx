import type { VNode } from 'preact';
import { isCoded, usesCode } from '../../spec/questions.js';
import { AsOf, Heading, Layout } from '../ui/layout.js';
import { Badge, Bullets, Empty, Facts, ForManagers, Notice, OnboardASheet } from '../ui/parts.js';
import { ForEngineer, Trouble } from '../ui/trouble.js';
import { clip, number } from '../ui/words.js';
import { Routes, Schedules } from './drawings.js';
import { LastCheck } from './list-page.js';
import { type BotStatus, channelsText, stateOf } from './status.js';

export function BotPage({ status }: { status: BotStatus }): VNode {
  const { spec, served, schedules, cohorts, check, attention } = status;
  const bot = served.value;
  return (
    <Layout title={spec.name} section="Bots">
      <Heading
        title={spec.name}
        lead={clip(spec.description ?? '')}
        back={{ href: '/', name: 'Bots' }}
        badge={<Badge label={stateOf(status)} />}
      >
        {[...spec.interviews, ...(bot?.interviews ?? [])].some((interview) => isCoded(spec, interview)) && (
          <a class="button" href={`/bots/${spec.key}/try`}>
            Try it
          </a>
        )}
        {usesCode(spec) && schedules && (
          <ForManagers>
            <a class="button" href={`/onboard/form?bot=${spec.key}`}>
              Add an interview from a form
            </a>
          </ForManagers>
        )}
        {bot && (
          <>
            <a class="button" href={`/bots/${spec.key}/history`}>
              History
            </a>
            <a class="button" href={bot.url}>
              Open in Open Chat Studio
            </a>
            <a class="button primary" href={`/results/${spec.key}`}>
              See the results
            </a>
          </>
        )}
      </Heading>
      <Trouble reading={served} />
      {bot === null && (
        <Empty title="This bot has not been set up">
          <OnboardASheet /> with <code>{spec.key}</code> in its bot column, and Botwright builds it.
        </Empty>
      )}
      {bot && (
        <>
          {attention.length > 0 && (
            <Notice tone="warn" title="Needs attention">
              <Bullets items={attention} />
              <ForEngineer lines={check?.findings.map(({ detail }) => detail) ?? []} most={15} />
            </Notice>
          )}
          <Facts
            facts={{
              Channel: channelsText(bot),
              Version: bot.version,
              Interviews: number(bot.interviews.length),
              ...(bot.conduct && { Languages: bot.conduct.languages.map(({ name }) => name).join(', ') }),
              Cohorts: cohorts ? number(cohorts.length) : 'Unknown',
              'Last check': <LastCheck check={check} />,
            }}
          />
          <h2 id="routes">How an interview goes</h2>
          <Routes spec={spec} bot={bot} />
          <h2 id="cohorts">Each cohort’s schedule</h2>
          <Trouble reading={schedules} server="CommCare HQ" />
          {!schedules && (
            <Empty title="The schedules cannot be shown">
              They are in CommCare HQ. Ask your engineer to give Botwright an HQ account, and this bot its HQ domain.
            </Empty>
          )}
          {cohorts?.length === 0 && (
            <Empty title="No cohorts yet">
              <OnboardASheet /> to add the first.
            </Empty>
          )}
          {cohorts && cohorts.length > 0 && <Schedules spec={spec} cohorts={cohorts} bot={bot} />}
        </>
      )}
      <AsOf />
    </Layout>
  );
}
