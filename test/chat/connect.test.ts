import { expect, test } from 'vitest';
import { IDS, useStage } from './stage.js';

const stage = useStage();

test('a participant sees the bot by its name, and is neither started nor heard without consent', async () => {
  const bot = await stage.apply('code');
  await bot.join();
  expect(bot.phone.botName).toBe(bot.key);

  await bot.phone.consent(false);
  await expect(bot.start(IDS)).rejects.toThrow(/400.*consent/);
  await expect(bot.say('Hello')).rejects.toThrow(/400.*consent/);
  expect(await bot.phone.unread()).toEqual([]);

  await bot.phone.consent();
  await bot.start(IDS);
  expect(await bot.say('Hello')).toBe('How many households?');
});
