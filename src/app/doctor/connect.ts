import { lapseText, tokenWarning } from '../../../activities/connect/opportunities.js';
import type { StepContext } from '../../../activities/context.js';
import { namesOf, opportunitiesIn, programsIn } from '../../connect/cohorts.js';
import type { Catalogue } from '../../connect/rows.js';
import type { Spec } from '../../spec/types.js';
import type { Checks } from './checks.js';

const MOST_LISTED = 30;

export async function checkConnect(checks: Checks, context: StepContext, specs: Spec[]): Promise<void> {
  const named = new Map(specs.flatMap(({ connect }) => (connect ? [[connect.program, connect] as const] : [])));
  if (!context.hasConnect && named.size === 0) return;
  let catalogue: Catalogue = { programs: [], opportunities: [] };
  const isRead = await checks.run('Connect', async () => {
    catalogue = await context.connect().catalogue();
    return `Its exports can be read. Programmes: ${namesOf(programsIn(catalogue), MOST_LISTED) || 'none'}.`;
  });
  if (!isRead) return;
  await checks.run("Connect's token", async () => {
    const warning = await tokenWarning(context.connect());
    if (warning) return { status: 'warning', detail: warning };
    const at = await context.connect().lapsesAt();
    if (at !== undefined) return lapseText(at);
    return {
      status: 'warning',
      detail: 'It lasts two weeks, and Botwright will notice only when it has lapsed.',
      remedy: 'To be warned beforehand, set CONNECT_CLIENT_ID and CONNECT_CLIENT_SECRET.',
    };
  });
  for (const [program, connect] of named) {
    await checks.run(`Connect programme ${program}`, async () => {
      const active = opportunitiesIn(catalogue, connect).filter(({ is_active }) => is_active);
      return `Active opportunities: ${namesOf(active, MOST_LISTED) || 'none'}.`;
    });
  }
}
