import { LRUCache } from 'lru-cache';
import { createHttp } from '../http/client.js';
import type { Credentials } from '../http/network.js';
import { SharedRead } from '../http/shared-read.js';
import type { HttpOptions } from '../http/types.js';
import type { Secret } from '../secret.js';
import { Accounts } from './accounts.js';
import { Api } from './api.js';
import {
  type Catalogue,
  catalogueSchema,
  type Invitee,
  inviteeSchema,
  type Opportunity,
  opportunitySchema,
  payoutSchema,
  type Visit,
  visitSchemaFor,
  workSchema,
} from './rows.js';

export interface ConnectOptions extends Omit<HttpOptions, 'service' | 'digest' | 'digestWitness' | 'rateLimitOf'> {
  token: Secret;
  application?: Credentials;
}

/** Enough of an opportunity to judge it before its interviews. */
export interface Overview {
  opportunity: Opportunity;
  invitees: Invitee[];
  /** The latest, newest first. */
  visits: Visit[];
}

/** CommCare Connect, which is only ever read. A reading that began after `notBefore` will do. */
export interface Connect {
  /** The programmes and opportunities that the account can see. */
  catalogue(notBefore?: number): Promise<Catalogue>;
  /** Connect filters by neither date nor participant, so this reads the whole opportunity. */
  accounts(opportunity: number, interviewField: string | undefined, notBefore?: number): Promise<Accounts>;
  overview(opportunity: number, interviewField: string | undefined): Promise<Overview>;
  /** When the token lapses. Undefined without the application's credentials. */
  lapsesAt(): Promise<number | undefined>;
  close(): Promise<void>;
}

/** All else works without Connect, and must not wait long for it. */
const LONGEST_DEADLINE_MS = 30_000;
const LATEST_VISITS = 200;
const KEPT = { max: 200, ttl: 120_000, ttlAutopurge: true };

export function createConnect({ token, application, deadlineMs, ...options }: ConnectOptions): Connect {
  const http = createHttp({
    ...options,
    service: 'Connect',
    deadlineMs: Math.min(deadlineMs ?? LONGEST_DEADLINE_MS, LONGEST_DEADLINE_MS),
  });
  const api = new Api(http, token);
  const catalogue = new SharedRead(() => api.read('/export/opp_org_program_list/', catalogueSchema));
  const readings = new LRUCache<string, SharedRead<Accounts>>(KEPT);

  async function readAccounts(id: number, field: string | undefined): Promise<Accounts> {
    const at = pathOf(id);
    // Visits come first, so that each one's work and money are in what is read next.
    const visits = await api.list(`${at}user_visits/`, visitSchemaFor(field));
    const [opportunity, invitees, works, payouts] = await Promise.all([
      api.read(at, opportunitySchema),
      api.list(`${at}user_data/`, inviteeSchema),
      api.list(`${at}completed_works/`, workSchema),
      api.list(`${at}payment/`, payoutSchema),
    ]);
    return new Accounts(opportunity, { invitees, visits, works, payouts });
  }

  return {
    catalogue: (notBefore) => catalogue.get(notBefore),
    accounts(id, field, notBefore) {
      const key = `${id} ${field ?? ''}`;
      const reading = readings.get(key) ?? new SharedRead(() => readAccounts(id, field));
      readings.set(key, reading);
      return reading.get(notBefore);
    },
    async overview(id, field) {
      const at = pathOf(id);
      const [opportunity, invitees, visits] = await Promise.all([
        api.read(at, opportunitySchema),
        api.list(`${at}user_data/`, inviteeSchema),
        api.latest(`${at}user_visits/`, visitSchemaFor(field), LATEST_VISITS),
      ]);
      return { opportunity, invitees, visits };
    },
    lapsesAt: async () => application && api.lapsesAt(application),
    close: () => http.close(),
  };
}

function pathOf(opportunity: number): string {
  return `/export/opportunity/${opportunity}/`;
}
