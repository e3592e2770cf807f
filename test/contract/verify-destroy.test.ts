import { describe, expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { kano } from '../support/specs.js';
import { inWords, named, paramsOf, plain, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();

describe('verify', () => {
  test('grades the Published Version point by point, and writes nothing', async () => {
    const schedule = [{ next_interview: 'a', frequency_days: 2 }, { next_interview: 'b' }];
    const spec = plain({ completion, expiry, hq_domain: 'kano', cohorts: [{ id: '08TRS', schedule }] });
    expect(await team.rig.verify(spec)).toMatchObject({ ok: false, points: [{ name: 'chatbot', ok: false }] });
    const { id } = await team.apply(spec);
    const points = [
      ...['name and description', 'valid pipeline', 'router', 'fallback node', 'route a', 'route b', 'state node'],
      ...['completion action', 'expiry action', 'expiry pipeline', 'timeout after 24h: pipeline_start'],
      ...['model', 'auth provider HQ key', 'valid expiry pipeline', 'no other timeout'],
      ...['routes for cohort 08TRS', 'HQ rows of cohort 08TRS'],
    ].map((name) => ({ name, ok: true }));
    const writes = await team.writesOf(async () => {
      expect(await team.rig.verify(spec)).toMatchObject({ ok: true, version: 2, points });
    });
    expect(writes).toEqual([]);

    await team.edit(id, (graph) => {
      paramsOf(graph, 'state').code = 'def main(input, **kwargs):\n    return input';
      paramsOf(graph, 'interview-a').custom_actions = [];
      graph.edges = graph.edges.filter(({ target }) => target !== named(graph, 'interview-b').id);
    });
    const started = (await team.person.inspect(id)).events.timeout_triggers[0]?.action.pipeline?.id ?? 0;
    await team.person.editGraph(started, (graph) => Object.assign(paramsOf(graph, 'guard'), { code: 'x = 1' }));
    expect(await team.faultsOf(spec)).toEqual([]);

    await team.person.publish(id);
    const domain = team.rig.hq.state.domain('kano');
    domain.rows.pop();
    const row = (cohort_id: string, previous_interview: string, next_interview: string) => ({
      cohort_id,
      previous_interview,
      next_interview,
      frequency_days: '1',
    });
    domain.seed([row('LATE', '', 'a'), row('LATE', 'a', 'z'), row('ELSEWHERE', '', 'q')]);
    expect(await team.faultsOf(spec)).toEqual([
      ...['route a', 'route b', 'state node', 'expiry pipeline', 'valid expiry pipeline'],
      ...['HQ rows of cohort 08TRS', 'routes for cohort LATE'],
    ]);
  });
});

describe('destroy', () => {
  test('shows what will go, warns of the channels, and stops the timeout before the bot is archived', async () => {
    const spec = plain({ completion, expiry });
    await team.apply(spec);
    const { changes, notes } = await team.rig.planRemoval(spec);
    expect(changes.map(({ resource }) => resource)).toEqual([
      'event',
      'chatbot',
      'pipeline',
      'pipeline',
      'action',
      'action',
    ]);
    expect(notes).toContainEqual(expect.stringContaining('channels'));

    const writes = await team.writesOf(async () => {
      expect(inWords((await team.destroy(spec)).changes)).toEqual(inWords(changes));
    });
    expect(writes).toEqual([
      ...['timeout.toggle', 'timeout.delete', 'chatbot.archive'],
      ...['pipeline.delete', 'pipeline.delete', 'action.delete', 'action.delete'],
    ]);
    expect(await team.rig.holdings()).toEqual(NOTHING);
    expect(await team.writesOf(() => team.destroy(spec))).toEqual([]);
  });

  test('stops a timeout that lives on in the Published Version alone', async () => {
    const spec = plain({ expiry: { ...expiry, via: 'code' } });
    const { id } = await team.apply(spec);
    await team.apply(plain(), { publish: false, yes: true });
    const happened = team.meanwhile('before', 'chatbot.archive', async () => {
      expect((await team.person.inspect(id, 'default')).events.timeout_triggers).toMatchObject([{ is_active: false }]);
    });
    await team.destroy(spec);
    await happened();
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });

  test('finds a bot that was never published and has been renamed', async () => {
    const spec = plain({ completion });
    await team.person.renameBot((await team.apply(spec, { publish: false })).id, 'Another name');
    await team.destroy(spec);
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });

  test('clears up after a bot that someone archived, and its key can be used again', async () => {
    const spec = plain({ completion });
    const first = await team.apply(spec);
    await team.person.archiveBot(first.id);
    expect((await team.apply(spec)).id).not.toBe(first.id);
    await team.expectSettled(spec);
    await team.destroy(spec);
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });
});
