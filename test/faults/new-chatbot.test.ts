import { expect, test } from 'vitest';
import { plain, useTeam } from '../contract/team.js';

const team = useTeam();

/** Sets the bot up, checks the public id that the job gives, and counts its looks at the chatbot's page. */
async function pagesRead() {
  const requests = await team.rig.requestsOf(async () => {
    const { id, public_id } = await team.apply(plain());
    expect((await team.person.bot(id)).uuid).toBe(public_id);
  });
  return requests.filter(({ route }) => route === 'chatbot.home').length;
}

test("a new chatbot's public id is found without its page", async () => {
  expect(await pagesRead()).toBe(0);
});

test('its page is read if newer chatbots hide it, even if one of those has its name', async () => {
  const happened = team.meanwhile('after', 'chatbot.create', async () => {
    for (let n = 0; n < 30; n++) await team.person.createBot(n === 0 ? 'Plain' : `Other ${n}`);
  });
  expect(await pagesRead()).toBe(1);
  await happened();
});
