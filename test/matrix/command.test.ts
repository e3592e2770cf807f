import { stripVTControlCharacters } from 'node:util';
import { expect, test, vi } from 'vitest';
import { hold, SOON } from '../batch/support.js';
import { cliFixture } from '../support/cli-fixture.js';
import { serverPids } from '../support/command.js';
import { kano } from '../support/specs.js';

vi.setConfig({ testTimeout: 300_000 });

const idIn = (text: string) => /Job (\S+)/.exec(stripVTControlCharacters(text))?.[1] ?? '';

test('on a terminal, Ctrl-C cancels and undoes, says so, and leaves no server', async () => {
  const cli = await cliFixture({ embedded: true });
  const empty = await cli.holdings();
  const held = hold(cli, 'version.publish');
  const command = cli.start('apply bot.json', { terminal: true });
  await held.reached(1);
  await command.says('Publish');
  command.child.stdin.write('\x03');
  await command.says('Cancelling: the job will undo what it has done.');
  // This gives the cancel time to reach the job, and shows that another command shares the server.
  expect((await cli.run('jobs')).stdout).toMatch(/set-up-kano-\w+ +running/);
  held.release();
  const { status, stdout } = await command.ended;
  expect(status).toBe(1);
  expect(stripVTControlCharacters(stdout)).toMatch(/Undo: .*kano: cancelled, and undone/s);
  expect(await cli.holdings()).toEqual(empty);
  await expect.poll(() => serverPids(cli.cwd), SOON).toEqual([]);
});

test('a second Ctrl-C leaves the undo to jobs resume', async () => {
  const cli = await cliFixture({ embedded: true });
  const empty = await cli.holdings();
  const held = hold(cli, 'version.publish');
  const command = cli.start('apply bot.json');
  await held.reached(1);
  command.child.kill('SIGINT');
  await command.says('Cancelling');
  const id = idIn(command.output.stderr);
  expect((await cli.run(`jobs show ${id}`)).stdout).toMatch(/^running Publish/m);
  const { status, stderr } = await command.stop('SIGINT');
  expect(status).toBe(130);
  expect(stderr).toContain(`botwright jobs resume ${id}`);
  held.release();
  expect((await cli.holdings()).chatbots).toHaveLength(1);

  const resumed = await cli.run(`jobs resume ${id} --json`);
  expect([resumed.status, resumed.json().status]).toEqual([0, 'cancelled']);
  expect(await cli.holdings()).toEqual(empty);
});

test('SIGTERM lets the write in hand finish, and jobs cancel undoes the rest', async () => {
  const cli = await cliFixture();
  const empty = await cli.holdings();
  const held = hold(cli, 'chatbot.create');
  const command = cli.start('apply bot.json --json');
  await held.reached(1);
  command.child.kill('SIGTERM');
  await command.says('Stopping');
  held.release();
  const { status, json } = await command.ended;
  expect([status, json().status]).toEqual([143, 'running']);
  expect((await cli.holdings()).chatbots).toHaveLength(1);

  expect((await cli.run(`jobs cancel ${json().id}`)).status).toBe(0);
  expect(await cli.holdings()).toEqual(empty);
});

test('leftovers give exit status 3 and their links, until jobs resume clears them', async () => {
  const { run, ocs, holdings } = await cliFixture();
  const empty = await holdings();
  ocs.faults.inject({ route: 'version.publish', kind: 'forbidden', times: 'always' });
  ocs.faults.inject({ route: 'action.delete', kind: 'forbidden', times: 'always' });
  const { status, stdout, stderr } = await run('apply bot.json');
  const id = idIn(stderr);
  expect(status).toBe(3);
  const left = await holdings();
  expect([left.chatbots.length, left.actions.length]).toEqual([0, 2]);
  for (const action of left.actions) expect(stdout).toMatch(new RegExp(`Left over: .*/actions/${action.id}/`));
  expect((await run('jobs --status needs_attention')).stdout).toContain(id);
  expect((await run(`jobs resume ${id}`)).status).toBe(3);

  ocs.faults.clear();
  expect((await run(`jobs resume ${id}`)).status).toBe(0);
  expect(await holdings()).toEqual(empty);
  expect((await run('jobs show no-such-job')).status).toBe(2);
});

test('--keep-on-failure undoes nothing, and the next apply finishes the bot', async () => {
  const { run, ocs, holdings } = await cliFixture();
  ocs.faults.inject({ route: 'timeout.create', kind: 'form-error' });
  const kept = await run('apply bot.json --keep-on-failure');
  expect(kept.stdout).toContain('kano: failed, and not undone');
  const [half] = (await holdings()).chatbots;
  expect([kept.status, half?.published?.version]).toEqual([1, 1]);

  expect((await run('apply bot.json')).status).toBe(0);
  const { chatbots, actions, pipelines } = await holdings();
  expect(chatbots).toMatchObject([{ id: half?.id, published: { version: 2 } }]);
  expect([actions.length, pipelines.length]).toEqual([2, 2]);
});

test("--detach needs a worker, and obeys that worker's allowed hosts", async () => {
  const { run, start, write, writes, holdings } = await cliFixture();
  const alone = await run('apply bot.json --detach');
  expect([alone.status, writes()]).toEqual([2, 0]);
  expect(alone.stderr).toContain('--detach needs a running Temporal worker');

  const worker = start('worker', { env: { BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org' } });
  await worker.says('Running the jobs');
  write({ completion: { url: 'https://elsewhere.example.org/', auth: 'HQ key' } });
  const refused = await run('apply bot.json --detach');
  expect([refused.status, writes()]).toEqual([2, 0]);
  expect(refused.stdout).toContain('elsewhere.example.org');

  write();
  const { status, json } = await run('apply bot.json --detach --json');
  expect(status).toBe(0);
  await expect.poll(async () => (await run(`jobs show ${json().id} --json`)).json().status, SOON).toBe('succeeded');
  expect((await holdings()).chatbots).toMatchObject([{ published: { version: 2 } }]);
  expect((await worker.stop()).status).toBe(0);
});

test('a changed timeout and a destroy are asked about, and only a yes goes on', async () => {
  const { run, start, write, writes, holdings } = await cliFixture();
  const empty = await holdings();
  const answer = async (line: string, text: string) => {
    const command = start(line, { terminal: true });
    await command.says('[y/N]');
    command.child.stdin.write(`${text}\n`);
    return command.ended;
  };
  expect((await run('apply bot.json')).status).toBe(0);
  const written = writes();
  write({ expiry: { ...kano().expiry, after: '12h' } });
  const piped = await run('apply bot.json');
  expect(piped.stdout).toContain('--yes');
  const declined = [await answer('apply bot.json', ''), await answer('destroy bot.json', 'n')];
  expect([piped.status, ...declined.map(({ status }) => status), writes()]).toEqual([2, 1, 1, written]);
  expect(declined[1]?.stdout).toMatch(/channels/i);

  expect((await answer('apply bot.json', 'y')).status).toBe(0);
  expect((await holdings()).chatbots).toMatchObject([{ published: { version: 3 } }]);
  expect((await answer('destroy bot.json', 'yes')).status).toBe(0);
  expect(await holdings()).toEqual(empty);
});

test.each([
  ['OCS_PASSWORD', 'not-the-right-one'],
  ['OCS_API_TOKEN', 'not-the-right-one'],
  ['OCS_TEAM_SLUG', 'other-team'],
  ['HQ_PASSWORD', 'not-the-right-one'],
])('doctor fails a wrong %s, and names it', async (name, value) => {
  const { run } = await cliFixture();
  const { status, json } = await run('doctor bot.json --json', { env: { [name]: value } });
  const failed = json().checks.filter((check: { status: string }) => check.status === 'failed');
  expect(status).toBe(1);
  expect(JSON.stringify(failed)).toContain(name);
});

test('on a terminal the demo stays up, with a Temporal UI that answers', async () => {
  const { start } = await cliFixture({ embedded: true });
  const demo = start('demo', { terminal: true });
  await demo.says('Ctrl-C ends the demo');
  const url = /Temporal UI: (http\S+)/.exec(stripVTControlCharacters(demo.output.stdout))?.[1] ?? '';
  expect((await fetch(url)).status).toBe(200);
  demo.child.stdin.write('\x03');
  expect((await demo.ended).status).toBe(0);
  await expect
    .poll(
      () =>
        fetch(url).then(
          () => 'up',
          () => 'down',
        ),
      SOON,
    )
    .toBe('down');
});
