import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Flash, PUBLISH_BUSY, PUBLISH_QUEUED, VERSION_IN_PROGRESS, withFlashes } from '../web/idioms.js';
import { cookies, errorPage, type Handler, htmlReply, type Incoming, type Reply, redirect } from '../web/messages.js';
import { type Route, routeOf } from '../web/routes.js';
import { forbidden, formError } from './refusals.js';
import { type Fault, faultSchema, type HookFault, hookSchema, type LoggedRequest, type WireFault } from './schema.js';

/** A request with this header is neither logged nor spoiled: it is a test's own look at the server, or its own edit. */
export const BYSTANDER_HEADER = 'x-botwright-bystander';

export interface FaultHandle {
  /** Resolves at the first hit; for `lost-reply` and `after`, once that request has been carried out. */
  readonly hit: Promise<void>;
  readonly hits: number;
  /** Disarms this fault alone. */
  remove(): void;
}

export type Outage = '503' | 'reset' | 'off';

export interface Faults {
  inject(fault: Fault): FaultHandle;
  /** Takes the whole server down, or brings it back. */
  outage(mode: Outage): void;
  /** Disarms every fault, ends an outage and frees stuck publishes. Expired sign-ins stay expired. */
  clear(): void;
  /** Resolves when every late commit has been made. Rejects with the error of a hook that threw. */
  settled(): Promise<void>;
}

interface Armed<F = WireFault | HookFault> {
  fault: F;
  seen: number;
  hits: number;
  announce(): void;
}

function targets({ route: wanted }: WireFault | HookFault, route: Route): boolean {
  return wanted === 'any' || wanted === route.name || wanted === (route.writes ? 'any-write' : 'any-read');
}

function isHook(armed: Armed): armed is Armed<HookFault> {
  return 'hook' in armed.fault;
}

function hasSignIn(request: Incoming, route: Route): boolean {
  if (route.name.startsWith('hq.')) return /^Digest /i.test(request.headers.authorization ?? '');
  return route.params.team !== undefined && cookies(request).has('sessionid');
}

function backToVersions(request: Incoming, { params }: Route, flash: Flash): Reply {
  const reply = redirect(`/a/${params.team}/chatbots/${params.bot}/#versions`);
  return request.headers['hx-request'] === 'true' ? withFlashes(reply, [flash]) : reply;
}

/** Stands between a client and any server, logging each request and spoiling the chosen ones. */
export class FaultLayer implements Faults {
  readonly requests: LoggedRequest[] = [];
  readonly #server: Handler;
  readonly #armed = new Set<Armed>();
  readonly #expiredSessions = new Set<string | undefined>();
  readonly #stuckChatbots = new Set<string | undefined>();
  readonly #lateCommits = new Set<Promise<unknown>>();
  readonly #hookErrors: unknown[] = [];
  readonly #closing = new AbortController();
  readonly #delivered = new EventEmitter();
  #outage: Outage = 'off';

  constructor(server: Handler) {
    this.#server = server;
  }

  inject(input: Fault): FaultHandle {
    const fault = 'hook' in input ? hookSchema.parse(input) : faultSchema.parse(input);
    const armed: Armed = { fault, seen: 0, hits: 0, announce: () => {} };
    this.#armed.add(armed);
    return {
      hit: new Promise((resolve) => {
        armed.announce = resolve;
      }),
      get hits(): number {
        return armed.hits;
      },
      remove: () => void this.#armed.delete(armed),
    };
  }

  outage(mode: Outage): void {
    this.#outage = mode;
  }

  clear(): void {
    this.#armed.clear();
    this.#stuckChatbots.clear();
    this.#outage = 'off';
  }

  async settled(): Promise<void> {
    while (this.#lateCommits.size > 0) await Promise.all(this.#lateCommits);
    if (this.#hookErrors.length > 0) throw this.#hookErrors.shift();
  }

  /** Abandons the late commits that are still waiting. */
  close(): void {
    this.#closing.abort();
  }

  async answer(request: Incoming): Promise<Reply | 'reset'> {
    const { method, path, search } = request;
    const route = routeOf(method, path);
    if (request.headers[BYSTANDER_HEADER]) return this.#deliver(request, route);
    // Without credentials a request to HQ can only fetch a Digest challenge.
    const challenge = route.name.startsWith('hq.') && !request.headers.authorization;
    const entry: LoggedRequest = { method, path, search, route: route.name, writes: route.writes && !challenge };
    this.requests.push(entry);

    let reply: Reply | 'reset';
    if (this.#outage === 'off') {
      reply = await (challenge ? this.#server(request) : this.#run(request, route, entry));
    } else {
      entry.fault = 'outage';
      reply = this.#outage === 'reset' ? 'reset' : errorPage(503, 'An injected outage.');
    }
    entry.status = reply === 'reset' ? reply : reply.status;
    return reply;
  }

  async #run(request: Incoming, route: Route, entry: LoggedRequest): Promise<Reply | 'reset'> {
    const matching = [...this.#armed].filter(({ fault }) => targets(fault, route));
    for (const armed of matching) armed.seen += 1;
    const due = matching.filter(({ fault, seen, hits }) => seen >= fault.nth && hits < fault.times);
    const hooks = due.filter(isHook);
    // A request is spoiled in one way only. Any other fault that is due waits for the next.
    const spoiler = due.find(
      (armed): armed is Armed<WireFault> =>
        !isHook(armed) && (armed.fault.kind !== 'expired-sign-in' || hasSignIn(request, route)),
    );
    for (const armed of hooks) armed.hits += 1;
    if (spoiler) {
      spoiler.hits += 1;
      entry.fault = spoiler.fault.kind;
    }

    await this.#call(hooks, 'before', entry);
    const reply = await (spoiler ? this.#spoil(spoiler.fault, request, route) : this.#deliver(request, route));
    spoiler?.announce();
    if (!spoiler || spoiler.fault.kind === 'lost-reply') this.#delivered.emit(route.name);
    await this.#call(hooks, 'after', entry);
    return reply;
  }

  async #call(hooks: Armed<HookFault>[], moment: HookFault['kind'], entry: LoggedRequest): Promise<void> {
    for (const { fault, announce } of hooks.filter((armed) => armed.fault.kind === moment)) {
      announce();
      try {
        await fault.hook(entry);
      } catch (error) {
        // As a 500 it would pass for one more fault, and the client would recover from it unnoticed.
        this.#hookErrors.push(error);
      }
    }
  }

  async #spoil(fault: WireFault, request: Incoming, route: Route): Promise<Reply | 'reset'> {
    switch (fault.kind) {
      case 'status': {
        const reply = errorPage(fault.status, 'An injected fault.');
        if (fault.retryAfter !== undefined) reply.headers['retry-after'] = String(fault.retryAfter);
        return reply;
      }
      case 'reset':
        return 'reset';
      case 'lost-reply':
        await this.#deliver(request, route);
        return 'reset';
      case 'late-commit': {
        const waited = sleep(fault.delayMs, undefined, { signal: this.#closing.signal });
        const overtaken = fault.orAfterRetry ? [once(this.#delivered, route.name)] : [];
        const commit = Promise.race([waited, ...overtaken])
          .then(
            () => this.#deliver(request, route),
            () => undefined,
          )
          .finally(() => this.#lateCommits.delete(commit));
        this.#lateCommits.add(commit);
        return errorPage(504, 'An injected timeout. The request is still running.');
      }
      case 'expired-sign-in': {
        // HQ has no session: its counterpart is a forgotten nonce, which earns a new challenge.
        const { authorization: _, ...anonymous } = request.headers;
        if (route.name.startsWith('hq.')) return this.#server({ ...request, headers: anonymous });
        this.#expiredSessions.add(cookies(request).get('sessionid'));
        return this.#deliver(request, route);
      }
      case 'forbidden':
        return forbidden(route);
      case 'form-error':
        return formError(request, route, fault, (refused) => this.#deliver(refused, route));
      case 'stuck-publish':
        this.#stuckChatbots.add(route.params.bot);
        return backToVersions(request, route, PUBLISH_QUEUED);
      case 'dropped-publish':
        return backToVersions(request, route, PUBLISH_QUEUED);
    }
  }

  /** Passes a request on, subject to what earlier faults left behind. */
  async #deliver(request: Incoming, route: Route): Promise<Reply> {
    const jar = cookies(request);
    if (this.#expiredSessions.has(jar.get('sessionid'))) {
      jar.delete('sessionid');
      const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
      return this.#server({ ...request, headers: { ...request.headers, cookie } });
    }
    if (this.#stuckChatbots.has(route.params.bot)) {
      if (route.name === 'version.status') return htmlReply(VERSION_IN_PROGRESS);
      if (route.name === 'version.publish' || route.name === 'version.revert') {
        return backToVersions(request, route, PUBLISH_BUSY);
      }
    }
    return this.#server(request);
  }
}
