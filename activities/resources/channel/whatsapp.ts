import { type MessagingProvider, messagingProviders } from '../../../src/ocs/channels.js';
import type { Team } from '../../../src/ocs/team.js';

/** How OCS's table of providers words each service that carries WhatsApp. */
const SERVICES = { twilio: /twilio/i, turn: /turn\.?io/i, meta: /meta/i };

export type WhatsAppService = keyof typeof SERVICES;

export function serviceOf({ type }: MessagingProvider): WhatsAppService | undefined {
  return (Object.keys(SERVICES) as WhatsAppService[]).find((service) => SERVICES[service].test(type));
}

/** The service behind a channel, by the id in its form. */
export async function serviceById(team: Team, id: string, notBefore: number): Promise<WhatsAppService | undefined> {
  const provider = (await messagingProviders(team, notBefore)).find((each) => String(each.id) === id);
  return provider && serviceOf(provider);
}

/** OCS compares a number as text with what the service sends, so one that is written otherwise is another participant. */
export function whatsAppNumber(service: WhatsAppService | undefined): string {
  if (service === undefined) return '+2348012345678 for Twilio, or 2348012345678 for Meta or Turn.io';
  return service === 'twilio' ? '+2348012345678, with the +' : '2348012345678, with no +';
}
