import type { Failure } from './outcome.js';

/**
 * The `forward`, `visit` and `next` calls of one action. The cycle waits for them whether the handler did
 * or not, and a rejection that nobody listened to fails the request instead of the process.
 */
export class PendingCalls {
  #open = 0;
  /** Those of the open calls that are no mere `then` of another. */
  #running = 0;
  #onNoneRuns: (() => void) | undefined;
  #rejected: { promise: TrackedPromise<unknown>; thrown: unknown }[] = [];
  #onSettled: (() => void) | undefined;
  #gaveFalse: TrackedPromise<unknown> | undefined;

  /** Whether a call gave `false` to nobody, as in `if (!c.forward(check))`. */
  get ignoredFalse(): boolean {
    return this.#gaveFalse?.isHandled === false;
  }

  start<Value>(
    begin: (resolve: (value: Value) => void, reject: (thrown: unknown) => void) => void,
    derived = false,
  ): Promise<Value> {
    const promise = new TrackedPromise<Value>(begin);
    promise.calls = this;
    this.#open++;
    if (!derived) this.#running++;
    const close = (value?: unknown): void => {
      if (value === false && !derived) this.#gaveFalse = promise;
      if (!derived && --this.#running === 0) this.#onNoneRuns?.();
      if (--this.#open === 0) this.#onSettled?.();
    };
    void Promise.prototype.then.call(promise, close, (thrown: unknown) => {
      this.#rejected.push({ promise, thrown });
      close();
    });
    return promise;
  }

  /** PendingCalls back once every call has settled, with the first rejection that nobody handled. */
  whenSettled(done: (unhandled: Failure | undefined) => void): void {
    const report = (): void => {
      const unhandled = this.#unhandled();
      this.#onSettled = undefined;
      this.#rejected = [];
      done(unhandled);
    };
    if (this.#open === 0) report();
    else this.#onSettled = report;
  }

  /** As `whenSettled`, but it does not wait for `then` callbacks, since the caller may be one. */
  whenNoneRuns(done: (unhandled: Failure | undefined) => void): void {
    this.#onNoneRuns = undefined;
    if (this.#running === 0) return done(this.#unhandled());
    // A rejection takes some microtasks to get to the end of its `then` chain.
    this.#onNoneRuns = () => {
      this.#onNoneRuns = undefined;
      setImmediate(() => this.whenNoneRuns(done));
    };
  }

  #unhandled(): Failure | undefined {
    return this.#rejected.find(({ promise }) => !promise.isHandled);
  }
}

/** A promise that knows whether anyone listens. `await` calls `then` on a subclass, as it does not on a plain one. */
class TrackedPromise<Value> extends Promise<Value> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  isHandled = false;
  calls: PendingCalls | undefined;

  override then<Next = Value, Recovered = never>(
    onValue?: ((value: Value) => Next | PromiseLike<Next>) | null,
    onThrown?: ((thrown: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Next | Recovered> {
    this.isHandled = true;
    const derived = super.then(onValue, onThrown);
    // `c.forward(to).then(…)` with no `await` is still a call that was not awaited.
    return this.calls?.start((resolve, reject) => void derived.then(resolve, reject), true) ?? derived;
  }
}
