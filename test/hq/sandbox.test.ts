import { expect, test } from 'vitest';
import { Nonce, strongestChallenge } from '../../src/digest/challenge.js';
import { responseOf } from '../../src/digest/core.js';
import { Secret } from '../../src/secret.js';
import { setUp, times } from './setup.js';

const uri = '/a/kano/api/lookup_table/v1/';

async function answers(count: number) {
  const { sandbox } = await setUp();
  const nonce = new Nonce(strongestChallenge((await fetch(sandbox.url + uri)).headers.get('www-authenticate')));
  const account = { username: sandbox.env.HQ_USERNAME, password: new Secret(sandbox.env.HQ_PASSWORD) };
  const send = async (authorization) => (await fetch(sandbox.url + uri, { headers: { authorization } })).status;
  return { sandbox, send, made: times(count, () => nonce.answer(account, { method: 'GET', uri, body: '' })) };
}

test('counts must rise in the order that they arrive, and a late one is no wrong password', async () => {
  const { sandbox, send, made } = await answers(4);
  const statuses = [];
  for (const count of [1, 1, 3, 2, 4]) statuses.push(await send(made[count - 1].authorization));
  expect(statuses).toEqual([200, 401, 200, 401, 200]);
  expect(sandbox.state.account.wrongAnswers).toBe(0);
});

test('a count in upper case is a wrong password, and opaque must come back', async () => {
  const { sandbox, send, made } = await answers(10);
  const { authorization, proof } = made[9];
  const upper = responseOf({ ...proof, protection: { ...proof.protection, nc: '0000000A' } });
  expect(await send(authorization.replace('nc=0000000a', 'nc=0000000A').replace(responseOf(proof), upper))).toBe(401);
  expect(await send(authorization.replace(/, opaque="\w+"/, ''))).toBe(401);
  expect(sandbox.state.account.wrongAnswers).toBe(1);
  expect(await send(authorization)).toBe(200);
});

test('says that it is a stand-in, and records the reports that it admits', async () => {
  const { sandbox, kano } = await setUp();
  expect(await (await fetch(sandbox.url)).text()).toContain('stand-in');
  const report = async (key) => {
    const headers = { authorization: `ApiKey ${sandbox.env.HQ_USERNAME}:${key}` };
    return (await fetch(`${sandbox.url}/a/kano/api/case/custom/done/`, { method: 'POST', headers, body: '{"a":1}' }))
      .status;
  };
  expect([await report('wrong'), await report(sandbox.apiKey)]).toEqual([401, 200]);
  expect(kano.reports).toEqual([{ key: 'done', body: { a: 1 } }]);
});
