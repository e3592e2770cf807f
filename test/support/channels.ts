import type { Fields } from './browser.js';
import type { Person } from './person.js';

export interface HeldChannel {
  id: number;
  platform: string;
  name: string;
  enabled: boolean;
  /** The platform's own fields that are filled in, and `disabled_message`. */
  fields: Record<string, string>;
}

const FIELDS =
  'commcare_connect_bot_name allowed_domains allow_all_domains number messaging_provider bot_token disabled_message';

const under = (person: Person, bot: number) => `/channels/${person.setting('OCS_TEAM_SLUG')}/chatbots/${bot}/channels`;

/** A chatbot's channels, as its page and their dialogs show them. */
export async function channelsOf(person: Person, bot: number): Promise<HeldChannel[]> {
  const { text } = (await person.get(`chatbots/${bot}/`)).must(200);
  const channels: HeldChannel[] = [];
  for (const [, id] of text.matchAll(/channels\/(\d+)\/edit-dialog/g)) {
    const form = (await person.get(`${under(person, bot)}/${id}/edit-dialog/`)).must(200).formValues('platform');
    const value = (name: string) => String(form[name] ?? '').trim();
    const fields = Object.fromEntries(FIELDS.split(' ').flatMap((name) => (value(name) ? [[name, value(name)]] : [])));
    channels.push({
      id: Number(id),
      platform: value('platform'),
      name: value('name'),
      enabled: !!value('enabled'),
      fields,
    });
  }
  return channels.sort((a, b) => a.id - b.id);
}

export function postChannel(person: Person, bot: number, platform: string, fields: Fields) {
  return person.post(`${under(person, bot)}/create-dialog/${platform}/`, { platform, enabled: true, ...fields });
}

export async function addChannel(person: Person, bot: number, platform: string, fields: Fields) {
  saved(await postChannel(person, bot, platform, fields));
}

export async function editChannel(person: Person, bot: number, platform: string, changes: Fields) {
  saved(await person.edit(`${await pathOf(person, bot, platform)}/edit-dialog/`, 'platform', changes));
}

export async function deleteChannel(person: Person, bot: number, platform: string) {
  (await person.post(`${await pathOf(person, bot, platform)}/delete/`)).must(200);
}

async function pathOf(person: Person, bot: number, platform: string) {
  const channel = (await channelsOf(person, bot)).find((each) => each.platform === platform);
  if (!channel) throw new Error(`Chatbot ${bot} has no ${platform} channel.`);
  return `${under(person, bot)}/${channel.id}`;
}

function saved(answer: Awaited<ReturnType<Person['post']>>) {
  if (answer.must(200).page.querySelector('.errorlist')) throw new Error(JSON.stringify(answer.errors));
}
