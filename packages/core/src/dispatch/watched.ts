import type { Failure } from './halt.js';

/**
 * The `forward`, `visit` and `next` calls of one action. The cycle waits for them whether the handler did
 * or not, and a rejection that nobody listened to fails the request instead of the process.
 */
export class Calls {
  #open = 0;
  /** Those of the open calls that are no mere `then` of another. */
  #running = 0;
  #onRested: (() => void) | undefined;
  #rejected: { promise: Watched<unknown>; thrown: unknown }[] = [];
  #onIdle: (() => void) | undefined;

  start<Value>(
    begin: (resolve: (value: Value) => void, reject: (thrown: unknown) => void) => void,
    derived = false,
  ): Promise<Value> {
    const promise = new Watched<Value>(begin);
    promise.calls = this;
    this.#open++;
    if (!derived) this.#running++;
    const close = (): void => {
      if (!derived && --this.#running === 0) this.#onRested?.();
      if (--this.#open === 0) this.#onIdle?.();
    };
    void Promise.prototype.then.call(promise, close, (thrown: unknown) => {
      this.#rejected.push({ promise, thrown });
      close();
    });
    return promise;
  }

  /** Calls back once every call has settled, with the first rejection that went unheard. */
  whenIdle(done: (unheard: Failure | undefined) => void): void {
    const report = (): void => {
      const unheard = this.#unheard();
      this.#onIdle = undefined;
      this.#rejected = [];
      done(unheard);
    };
    if (this.#open === 0) report();
    else this.#onIdle = report;
  }

  /** As `whenIdle`, but it does not wait for `then` callbacks, since the caller may be one. */
  whenRested(done: (unheard: Failure | undefined) => void): void {
    this.#onRested = undefined;
    if (this.#running === 0) return done(this.#unheard());
    // A rejection takes some microtasks to get to the end of its `then` chain.
    this.#onRested = () => {
      this.#onRested = undefined;
      setImmediate(() => this.whenRested(done));
    };
  }

  #unheard(): Failure | undefined {
    return this.#rejected.find(({ promise }) => !promise.heard);
  }
}

/** A promise that knows whether anyone listens. `await` calls `then` on a subclass, as it does not on a plain one. */
class Watched<Value> extends Promise<Value> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  heard = false;
  calls: Calls | undefined;

  override then<Next = Value, Recovered = never>(
    onValue?: ((value: Value) => Next | PromiseLike<Next>) | null,
    onThrown?: ((thrown: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Next | Recovered> {
    this.heard = true;
    const derived = super.then(onValue, onThrown);
    // `c.forward(to).then(…)` with no `await` is still a call that was not awaited.
    return this.calls?.start((resolve, reject) => void derived.then(resolve, reject), true) ?? derived;
  }
}
