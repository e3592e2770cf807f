import { z } from 'zod';
import { callAsBystander } from '../bystander.js';
import { CONNECT } from '../ocs/sessions.js';
import type { Phone } from './phone.js';

export const OPENING = 'Sannu! Are you ready for your interview?';

const startedSchema = z.object({ session_id: z.string() });

/** Someone who chats with one bot over Connect, with the calls that HQ makes to OCS for them. */
export class ConnectParticipant {
  constructor(
    private readonly env: Partial<Record<'OCS_BASE_URL' | 'OCS_API_TOKEN', string>>,
    readonly chatbotUuid: string,
    readonly phone: Phone,
  ) {}

  /** Starts an interview as HQ does, and gives its Session's id. Both objects are merged into what OCS has. */
  async start(participant_data: object, session_data = participant_data): Promise<string> {
    const started = await this.api('/api/trigger_bot', {
      experiment: this.chatbotUuid,
      platform: CONNECT,
      identifier: this.phone.id,
      start_new_session: true,
      message_text: OPENING,
      participant_data,
      session_data,
    });
    if ((await this.phone.read()) !== OPENING) throw new Error('The phone had a message that was not read.');
    return startedSchema.parse(started).session_id;
  }

  /** Gives the reply. The message goes into the open Session, or else a new one. */
  async say(message: string): Promise<string> {
    await this.phone.write(message);
    return this.phone.read();
  }

  /** A call with HQ's API key. */
  async api(path: string, body?: object): Promise<unknown> {
    const headers = { 'x-api-key': this.env.OCS_API_TOKEN ?? '', 'content-type': 'application/json' };
    return JSON.parse(
      await callAsBystander(new URL(path, this.env.OCS_BASE_URL), headers, body && JSON.stringify(body)),
    );
  }
}
