import PQueue from 'p-queue';
import type { Dispatcher } from 'undici';
import { BotwrightError } from '../problem.js';
import { type Account, Nonce } from './challenge.js';
import { Relay, type Relayed } from './relay.js';

export interface DigestOptions extends Account {
  /** The only origin whose challenges are answered. */
  origin: string;
  /**
   * For a server that also challenges a right password where the account has no rights. Given a path that has worked,
   * it returns a harmless path to GET with the same rights, which later tells the two kinds of refusal apart.
   */
  witness?: (path: string) => string | undefined;
}

type Request = Dispatcher.DispatchOptions;

const MAX_ANSWERS = 5;

/** Answers Digest challenges, so that callers never see one. Headers must be an object, and a body text or bytes. */
export function digestInterceptor(options: DigestOptions): Dispatcher.DispatcherComposeInterceptor {
  const origin = new URL(options.origin).origin;
  const client = new DigestClient(options);
  return (dispatch) => (request, handler) => {
    if (request.origin === undefined || new URL(request.origin).origin !== origin) return dispatch(request, handler);
    const relay = new Relay(dispatch, handler);
    client
      .send(relay, request)
      .then((outcome) => relay.finish(outcome))
      .catch((error: Error) => relay.fail(error));
    return true;
  };
}

/**
 * Wrong answers lock an account, so the password is always in one of three states. In doubt (at first, and after any
 * refusal that is not `stale`) one answer goes out at a time. Trusted, answers go out side by side. Refused, none does.
 */
class DigestClient {
  #state: 'doubted' | 'trusted' | 'refused' = 'doubted';
  readonly #oneAtATime = new PQueue({ concurrency: 1 });
  /** A nonce leaves here while in use, since django-digest refuses counts that arrive out of order. */
  #idle: Nonce[] = [];
  /** The latest two, so that one is left when the other is the place being refused. */
  #witnesses: string[] = [];

  constructor(private readonly options: DigestOptions) {}

  async send(relay: Relay, request: Request): Promise<Relayed> {
    checkRequest(request);
    if (this.#state === 'refused') throw this.#refusal();
    // A doubt is only ever settled on a fresh challenge.
    let nonce = this.#state === 'trusted' ? this.#idle.pop() : undefined;
    let reused = nonce !== undefined;
    if (!nonce) {
      const outcome = await relay.send(request);
      if (!outcome.challenge) return outcome;
      nonce = new Nonce(outcome.challenge);
    }
    for (let answers = 0; answers < MAX_ANSWERS; answers += 1) {
      const outcome = await this.#answerInTurn(relay, request, nonce);
      if (!outcome.challenge) return outcome;
      // django-digest never says `stale`, so the refusal of a reused nonce may mean only that it was forgotten.
      if (!outcome.challenge.stale && !reused && this.#witnesses.length > 0) {
        await this.#inTurn(() => this.#askWitness(relay, request));
        throw this.#noRightsHere();
      }
      nonce = new Nonce(outcome.challenge);
      reused = false;
    }
    throw new BotwrightError('unavailable', `the server turned down ${MAX_ANSWERS} Digest nonces of its own in a row`);
  }

  async #answerInTurn(relay: Relay, request: Request, nonce: Nonce): Promise<Relayed> {
    while (this.#state !== 'trusted') {
      const outcome = await this.#inTurn(() =>
        this.#witnesses.length > 0 ? this.#askWitness(relay, request) : this.#prove(relay, request, nonce),
      );
      if (outcome) return outcome;
    }
    const outcome = await this.#answer(relay, request, nonce);
    if (outcome.challenge && !outcome.challenge.stale && this.#state === 'trusted') {
      this.#state = 'doubted';
      this.#idle = [];
    }
    return outcome;
  }

  /** Runs `settle` alone, unless the doubt has been settled by the time that its turn comes. */
  #inTurn<T>(settle: () => Promise<T>): Promise<T | undefined> {
    const turn = async (): Promise<T | undefined> => {
      if (this.#state === 'refused') throw this.#refusal();
      return this.#state === 'doubted' ? settle() : undefined;
    };
    return this.#oneAtATime.add(turn, { throwOnTimeout: true });
  }

  async #prove(relay: Relay, request: Request, nonce: Nonce, aside = false): Promise<Relayed> {
    const outcome = await this.#answer(relay, request, nonce, aside);
    if (outcome.challenge && !outcome.challenge.stale) {
      this.#state = 'refused';
      throw this.#refusal();
    }
    if (provesPassword(outcome)) this.#state = 'trusted';
    return outcome;
  }

  async #askWitness(relay: Relay, { origin, path: refusedPath, headers }: Request): Promise<undefined> {
    const here = this.options.witness?.(refusedPath);
    const path = this.#witnesses.findLast((each) => each !== here) ?? this.#witnesses[0] ?? refusedPath;
    const request = { origin, path, method: 'GET', headers };
    let outcome = await relay.send(request, undefined, true);
    if (outcome.challenge) outcome = await this.#prove(relay, request, new Nonce(outcome.challenge), true);
    if (this.#state === 'trusted') return undefined;
    const { status } = outcome;
    const message = `Digest was refused, and a check of the password at ${path} met HTTP ${status}`;
    // Nothing more is to be learnt there, so the next request will have to prove the password itself.
    if (!isPassing(status)) this.#witnesses = this.#witnesses.filter((each) => each !== path);
    throw new BotwrightError('unavailable', message, { status });
  }

  async #answer(relay: Relay, request: Request, nonce: Nonce, aside = false): Promise<Relayed> {
    const { method, path: uri } = request;
    const answer = nonce.answer(this.options, { method, uri, body: (request.body ?? '') as string | Uint8Array });
    const outcome = await relay.send(request, answer, aside);
    if (outcome.challenge) return outcome;
    if (outcome.status < 300 && !aside) this.#noteWitness(uri);
    const { nextnonce } = outcome;
    const renewed = nextnonce && nextnonce !== nonce.challenge.nonce;
    const next = renewed ? new Nonce({ ...nonce.challenge, nonce: nextnonce }) : nonce;
    if (this.#state === 'trusted' || provesPassword(outcome)) this.#idle.push(next);
    return outcome;
  }

  #noteWitness(path: string): void {
    const witness = this.options.witness?.(path);
    if (witness) this.#witnesses = [...this.#witnesses.filter((each) => each !== witness), witness].slice(-2);
  }

  #refusal(): BotwrightError {
    return new BotwrightError(
      'authentication',
      `Digest sign-in as ${this.options.username} was refused. Likely causes: a wrong name or password, an account ` +
        'with no access to this address, or one that needs a second factor. So that the account is not locked, the ' +
        `password is not tried again until Botwright is restarted.${this.options.password.hint}`,
      { status: 401 },
    );
  }

  #noRightsHere(): BotwrightError {
    const message = `the password of ${this.options.username} is right, but the account was refused at this address.`;
    return new BotwrightError('permission', message, { status: 401 });
  }
}

/** These can come from a proxy in front, before any password has been looked at. */
function isPassing(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

function provesPassword({ status }: Relayed): boolean {
  return status !== 401 && !isPassing(status);
}

function checkRequest({ headers, body }: Request): void {
  if (Symbol.iterator in (headers ?? {}) || !(body == null || typeof body === 'string' || body instanceof Uint8Array)) {
    throw new BotwrightError('internal', 'Digest needs headers as an object, and a body that can be sent twice.');
  }
  if (Object.keys(headers ?? {}).some((name) => name.toLowerCase() === 'authorization')) {
    throw new BotwrightError(
      'invalid-settings',
      'Digest needs the Authorization header, which this request has taken.',
    );
  }
}
