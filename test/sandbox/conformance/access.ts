import { describe, expect, test } from 'vitest';
import { Browser } from '../../support/browser.js';
import { person, status, team } from './setting.js';

describe('access', () => {
  test('without a session every route redirects to sign in, though a bad CSRF token is refused first', async () => {
    const stranger = new Browser(person.env);
    expect((await stranger.post('chatbots/new/', { name: 'x' })).status).toBe(403);
    await stranger.get('/accounts/login/');
    expect((await stranger.post('chatbots/new/', { name: 'x' })).location).toBe(
      `/accounts/login/?next=${team}/chatbots/new/`,
    );
    expect((await stranger.send('PATCH', 'pipelines/data/1/', { json: {} })).location).toMatch(/^\/accounts\/login\//);
    expect((await person.post('chatbots/new/', { name: 'x' }, { origin: 'http://elsewhere.example' })).status).toBe(
      403,
    );
  });

  test('an unknown team looks like a missing object, except on the pipeline table', async () => {
    expect(await status('/a/no-such-team/chatbots/table/')).toBe(404);
    expect(await status('/a/no-such-team/pipelines/table/')).toBe(403);
  });

  test("the API tells what is left of the team's allowance", async () => {
    const { headers } = await person.get('/api/v2/me/');
    const [limit, left, reset] = ['limit', 'remaining', 'reset'].map((name) => Number(headers[`x-ratelimit-${name}`]));
    expect([limit, left < limit, reset >= 1 && reset <= 300]).toEqual([2000, true, true]);
  });

  test('the key names its team, and a bad one gets a Bearer challenge', async () => {
    expect((await person.get('/api/v2/me/')).json()).toMatchObject({ team: { slug: person.setting('OCS_TEAM_SLUG') } });
    const refused = await person.send('GET', '/api/v2/me/', { headers: { 'x-api-key': 'not.a-key' } });
    expect([refused.status, refused.headers['www-authenticate']]).toEqual([401, 'Bearer realm="api"']);
  });
});
