// `if (!verifyPassword(…))` compiles, and without `await` it admits every password, since a promise is truthy.

/** The checks that the code now running has started. A microtask empties the list. */
let justStarted: PasswordCheck[] = [];
let warned = false;

/** The promise that `verifyPassword` returns, which notices whether anyone asks for its result. */
export class PasswordCheck extends Promise<boolean> {
  static override readonly [Symbol.species] = Promise;
  readonly #result: Promise<boolean>;
  #awaited = false;

  constructor(result: Promise<boolean>) {
    super((resolve) => resolve(result));
    this.#result = result;
    if (justStarted.push(this) === 1) queueMicrotask(() => (justStarted = []));
    const warnLater = (): void => void setImmediate(() => this.#warnIfIgnored());
    result.then(warnLater, () => {});
  }

  /** The checks that were started since the caller's last `await`, and whose result it so cannot know. */
  static pending(): PasswordCheck[] {
    return justStarted.filter((check) => !check.#awaited);
  }

  /** `await` calls this too, as it does for every subclass of Promise. */
  override then<Value = boolean, Caught = never>(
    onValue?: ((matches: boolean) => Value | PromiseLike<Value>) | null,
    onError?: ((reason: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Value | Caught> {
    this.#awaited = true;
    return super.then(onValue, onError);
  }

  /** Whether the password is wrong, and nobody has asked. */
  async failedUnnoticed(): Promise<boolean> {
    return !(await this.#result.catch(() => false)) && !this.#awaited;
  }

  #warnIfIgnored(): void {
    if (this.#awaited || warned) return;
    warned = true;
    process.emitWarning('`verifyPassword` finished, and nothing was waiting for its result.', {
      code: 'CHAINRING_PASSWORD_NOT_AWAITED',
      detail: 'Write `await verifyPassword(…)`. The promise itself is truthy for every password.',
    });
  }
}
