import { describe, expect, test } from 'vitest';
import { onboardSpecs, readSheet } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { minimal, refused } from './support.js';

const CONNECT = { platform: 'commcare_connect', bot_name: 'Interviews' };
const WHATSAPP = { platform: 'whatsapp', provider: 'Twilio', number: '+2348010000000' };
const PROVIDER = { name: 'HQ', type: 'commcare', username: 'bot@example.org', secret_from: 'BOTWRIGHT_SECRET_HQ' };
const completion = { url: 'https://hq.example.org/', auth: 'HQ', via: 'code' };

test.each([
  [{ channels: [CONNECT, CONNECT] }, '/channels/1/platform'],
  [{ channels: [{ platform: 'slack' }] }, '/channels/0/platform'],
  [{ channels: [{ ...CONNECT, bot_name: 'x'.repeat(101) }] }, '/channels/0/bot_name'],
  [
    { channels: [{ platform: 'embedded_widget', allowed_domains: ['https://example.org'] }] },
    '/channels/0/allowed_domains/0',
  ],
  [{ channels: [{ platform: 'embedded_widget', allowed_domains: [] }] }, '/channels/0/allowed_domains'],
  [{ channels: [{ ...WHATSAPP, number: '08012345678' }] }, '/channels/0/number'],
  [{ channels: [{ platform: 'telegram', token_from: 'OCS_PASSWORD' }] }, '/channels/0/token_from'],
  [{ auth_providers: [{ ...PROVIDER, secret_from: 'HQ_API_KEY' }] }, '/auth_providers/0/secret_from'],
  [{ auth_providers: [{ ...PROVIDER, username: undefined }] }, '/auth_providers/0/username'],
  [{ auth_providers: [{ ...PROVIDER, type: 'bearer' }] }, '/auth_providers/0/username'],
  [{ auth_providers: [{ ...PROVIDER, type: 'api_key', username: undefined }] }, '/auth_providers/0/header'],
  [{ auth_providers: [PROVIDER, PROVIDER] }, '/auth_providers/1/name'],
])('%j is refused at %s', async (fields, pointer) => {
  expect(await refused(() => checkSpec({ ...minimal, ...fields }))).toMatchObject([{ pointer }]);
});

test('a secret that is written in place of its name is not repeated in the error', async () => {
  const mistakes = await refused(() =>
    checkSpec({ ...minimal, channels: [{ platform: 'telegram', token_from: '12:hush' }] }),
  );
  expect(JSON.stringify(mistakes)).not.toContain('hush');
});

test('a spec without them gains no field', () => {
  expect(Object.keys(checkSpec(minimal).spec)).toEqual(expect.not.arrayContaining(['channels']));
});

describe('a template', () => {
  async function onboard(fields: object, columns: string, ...rows: string[]) {
    const template = checkSpec({ ...minimal, hq_domain: 'kano', ...fields }, { filledBySheet: true }).spec;
    const lines = [
      `cohort_id,next_interview,frequency_days,bot,${columns}`,
      ...rows.map((row, n) => `c${n},a,9999,${row}`),
    ];
    return onboardSpecs(await readSheet(Buffer.from(lines.join('\n')), 'sheet.csv'), { template }).specs;
  }

  test('gives each bot a name of its own in Connect', async () => {
    const specs = await onboard(
      { channels: [CONNECT] },
      'bot_name,connect_bot_name',
      'a,,',
      'b,Bauchi,',
      'c,Cross,Hira',
      'kano,Kano,',
    );
    expect(specs.map(({ channels }) => channels)).toEqual(
      ['Interviews (a)', 'Bauchi', 'Hira', 'Interviews'].map((bot_name) => [{ ...CONNECT, bot_name }]),
    );
  });

  test('takes a number and a token for each bot, and refuses two bots with one', async () => {
    const columns = 'whatsapp_number,telegram_token_from';
    const [spec] = await onboard({ channels: [WHATSAPP] }, columns, 'a,+234 801 000 0001,BOTWRIGHT_SECRET_A');
    expect(spec?.channels).toEqual([
      { ...WHATSAPP, number: '+2348010000001' },
      { platform: 'telegram', token_from: 'BOTWRIGHT_SECRET_A' },
    ]);
    expect(await refused(() => onboard({ channels: [WHATSAPP] }, columns, 'a,,', 'b,,'))).toMatchObject([
      { row: 3, column: 'whatsapp_number' },
    ]);
    expect(await refused(() => onboard({}, columns, 'a,+2348010000001,', 'b,,token'))).toMatchObject([
      { row: 2, column: 'whatsapp_number' },
      { row: 3, column: 'telegram_token_from' },
    ]);
  });

  test("gives a partner its own provider and secret, and never another partner's", async () => {
    const fields = { completion, auth_providers: [PROVIDER] };
    const columns = 'auth,auth_username,auth_secret_from';
    const [own, shared, existing] = await onboard(
      fields,
      columns,
      'a,HQ a,a@example.org,BOTWRIGHT_SECRET_A',
      'b,,,',
      'c,HQ c,,',
    );
    expect(own).toMatchObject({
      completion: { auth: 'HQ a' },
      auth_providers: [
        { name: 'HQ a', type: 'commcare', username: 'a@example.org', secret_from: 'BOTWRIGHT_SECRET_A' },
      ],
    });
    expect([shared?.auth_providers, existing?.auth_providers]).toEqual([[PROVIDER], [PROVIDER]]);
    expect(
      await refused(() => onboard(fields, columns, 'a,,,BOTWRIGHT_SECRET_A', 'b,,,BOTWRIGHT_SECRET_B')),
    ).toMatchObject([{ row: 3, column: 'auth', detail: expect.stringContaining('another secret_from') }]);
  });
});
