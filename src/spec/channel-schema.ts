import * as z from 'zod';
import { label, matching, secretName } from './values.js';

/** As Django has it, with OCS's wildcard. */
const DOMAIN =
  /^(\*|(\*\.)?([\p{L}\p{N}]([\p{L}\p{N}-]{0,61}[\p{L}\p{N}])?\.)+(\p{L}[\p{L}-]{0,61}\p{L}|xn--[a-z0-9]+))$/u;

const domain = z
  .string()
  .trim()
  .toLowerCase()
  .min(1)
  .max(100)
  .check(
    matching(DOMAIN, 'a domain', 'Write example.org or *.example.org, with no https:// and no path, or * for any.'),
  );

const number = z
  .string()
  .min(1)
  .overwrite((text) => text.replace(/[\s().-]/g, ''))
  .check(
    matching(
      /^\+[1-9]\d{6,14}$/,
      'a phone number',
      'Write it in quotes, with + and the country code: "+2348012345678".',
    ),
  );

export const channelSchema = z.discriminatedUnion('platform', [
  z.strictObject({
    platform: z.literal('commcare_connect').describe('The CommCare Connect app.'),
    bot_name: label(100).describe('What participants see in the app. Unique across all teams of the OCS.'),
  }),
  z.strictObject({
    platform: z.literal('embedded_widget').describe("OCS's chat widget, on a web page."),
    allowed_domains: z.array(domain).min(1).max(100).describe('The sites that may show it, or * for any.'),
  }),
  z.strictObject({
    platform: z.literal('whatsapp').describe('WhatsApp.'),
    provider: label(255).describe("The name of one of the team's messaging providers."),
    number: number.describe('The WhatsApp Business number, such as "+2348012345678".'),
  }),
  z.strictObject({
    platform: z.literal('telegram').describe('Telegram.'),
    token_from: secretName.describe("The BOTWRIGHT_SECRET_* setting that holds the bot's token."),
  }),
]);
