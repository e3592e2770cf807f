/**
 * This process's one Python, in a thread of its own so that it can block on a request that this process answers.
 *
 * The two sides speak strictly in turn. The thread is given a task, or the answer to its request, and says either that it is
 * done or that it has a request. While a task waits for an answer, others run on top of it, so a slow receiver stops nobody.
 */
import { Worker } from 'node:worker_threads';

export interface Job {
  task: object;
  clockAheadMs: number;
  /** How long the task may compute between one request and the next. */
  limitMs: number;
  /** Answers a request of the task's. It must not reject. */
  serve(request: unknown): Promise<object>;
}

interface Pending extends Job {
  answer?: object;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** Each waiting task takes some of the thread's stack. */
const MAX_WAITING = 16;

const queue: Pending[] = [];
let thread: PythonThread | undefined;

export function interpret(job: Job): Promise<unknown> {
  return new Promise((resolve, reject) => {
    queue.push({ ...job, resolve, reject });
    thread ??= new PythonThread();
    thread.proceed();
  });
}

class PythonThread {
  readonly #bell = new Int32Array(new SharedArrayBuffer(4));
  readonly #started: Pending[] = [];
  readonly #worker = new Worker(new URL('./python/thread.js', import.meta.url), {
    workerData: { bell: this.#bell, restrictedPython: process.env.BOTWRIGHT_TEST_RESTRICTED_PYTHON },
    env: {},
    execArgv: [],
  });
  #state: 'loading' | 'idle' | 'busy' | 'stopped' = 'loading';
  #deadline: NodeJS.Timeout | undefined;

  constructor() {
    this.#worker.on('message', (text: string) => this.#hear(JSON.parse(text)));
    this.#worker.on('error', (error) => this.#stop(`Python stopped: ${error.message}`));
    this.#worker.on('exit', () => this.#stop('Python stopped.'));
  }

  proceed(): void {
    if (this.#state !== 'idle') return;
    const top = this.#started.at(-1);
    const next = top?.answer || this.#started.length >= MAX_WAITING ? undefined : queue.shift();
    if (next) {
      this.#started.push(next);
      this.#tell(next, { task: next.task });
    } else if (top?.answer) {
      this.#tell(top, { answer: top.answer });
      top.answer = undefined;
    } else if (!top) this.#worker.unref();
  }

  #tell({ clockAheadMs, limitMs }: Job, order: object): void {
    this.#state = 'busy';
    const cutOff = () => this.#stop(`A Code Node ran for more than ${limitMs / 1000} seconds, and was cut off.`);
    this.#deadline = setTimeout(cutOff, limitMs);
    this.#worker.ref();
    this.#worker.postMessage({ clockAheadMs, text: JSON.stringify(order) });
    Atomics.store(this.#bell, 0, 1);
    Atomics.notify(this.#bell, 0);
  }

  #hear({ done, request }: { done?: unknown; request?: unknown }): void {
    if (this.#state === 'stopped') return;
    clearTimeout(this.#deadline);
    this.#state = 'idle';
    const top = this.#started.at(-1);
    if (done) this.#started.pop()?.resolve(done);
    else {
      void top?.serve(request).then((answer) => {
        top.answer = answer;
        this.proceed();
      });
    }
    this.proceed();
  }

  /** Fails the tasks that have begun. The rest get a new thread, unless this one could not even load. */
  #stop(reason: string): void {
    if (this.#state === 'stopped') return;
    const failed = this.#state === 'loading' ? queue.splice(0) : this.#started;
    this.#state = 'stopped';
    clearTimeout(this.#deadline);
    void this.#worker.terminate();
    for (const job of failed) job.reject(new Error(reason));
    thread = queue.length > 0 ? new PythonThread() : undefined;
  }
}
