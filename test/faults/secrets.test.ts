import { expect, test } from 'vitest';
import { startRig } from '../support/rig.js';
import { SET_UP } from '../support/scenarios.js';

const SECRETS = {
  BOTWRIGHT_API_TOKEN: 'token-of-the-webhook-0123456789',
  OCS_DIGEST_USERNAME: 'gate',
  OCS_DIGEST_PASSWORD: 'password-of-the-gateway',
};

test('no secret is in a history, a log, an error or a result, even when a server repeats one', async () => {
  const logs: string[] = [];
  const rig = await startRig({ sandbox: { totp: true }, env: SECRETS, logTo: { write: (line) => logs.push(line) } });
  try {
    const secrets = rig.engine.settings.secrets.map((secret) => secret.reveal());
    expect(secrets).toEqual(
      expect.arrayContaining([
        rig.env.OCS_PASSWORD,
        rig.env.OCS_API_TOKEN,
        rig.env.OCS_TOTP_SECRET,
        rig.env.HQ_PASSWORD,
      ]),
    );
    const echo = { kind: 'form-error', message: `You sent ${secrets.join(' and ')}.` } as const;
    rig.ocs.faults.inject({ route: 'login.submit', kind: 'reset' });
    rig.ocs.faults.inject({ route: 'timeout.create', ...echo });
    rig.ocs.faults.inject({ route: 'action.delete', ...echo });
    const jobs = [await rig.apply(SET_UP.spec)];
    rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'lost-reply' });
    jobs.push(await rig.apply(SET_UP.spec));
    expect(jobs.map(({ status }) => status)).toEqual(['needs_attention', 'succeeded']);
    expect(jobs[0]?.bots[0]?.error?.detail).toContain('You sent [secret]');

    const { workflow } = rig.engine.temporal.client;
    const histories = await Promise.all(jobs.map(({ id }) => workflow.getHandle(id).fetchHistory()));
    const payloadsAsText = (_: string, value: unknown) =>
      value && typeof value === 'object' && 'data' in value ? Buffer.from(value.data as Uint8Array).toString() : value;
    const events = histories
      .flatMap(({ events }) => events ?? [])
      .map((event) => JSON.stringify(plain(event), payloadsAsText));
    expect(events.join()).toContain('How many households');
    const everything = [...events, ...logs, JSON.stringify(jobs)].join('\n');
    expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
  } finally {
    await rig.close();
  }
});

/** Without the protobuf classes, whose JSON would hide payloads in base64. */
function plain(value: unknown): unknown {
  if (value instanceof Uint8Array || !value || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
}
