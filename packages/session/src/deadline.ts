import { HttpError } from '@chainring/core';
import { within } from '@chainring/internal';

export type Awaitable<Value> = Value | PromiseLike<Value>;

/** Something outside the process that a request cannot do without. */
export interface Dependency {
  readonly name: string;
  readonly code: string;
}

export const SESSION_STORE: Dependency = { name: 'session store', code: 'CHAINRING_STORE_UNAVAILABLE' };
export const USER_LOOKUP: Dependency = { name: 'user look-up', code: 'CHAINRING_USER_LOOKUP_FAILED' };

/**
 * Gives what `call` gives, or a 503 if it fails or takes too long. The reason goes to the log only, since
 * a driver's message can name hosts and tables. A refusal that `call` makes on purpose is let through.
 */
export async function orUnavailable<Value>(
  { name, code }: Dependency,
  timeoutMs: number,
  call: () => Awaitable<Value>,
): Promise<Value> {
  const timedOut = (): Error =>
    new Error(`The ${name} gave no answer within ${timeoutMs} ms (\`timeoutMs\`).`);
  try {
    return await within(timeoutMs, call(), timedOut);
  } catch (cause) {
    if (cause instanceof HttpError || (cause as { code?: unknown } | null)?.code === 'CHAINRING_HALTED') {
      throw cause;
    }
    throw new HttpError(503, `The ${name} is not available. Try again shortly.`, {
      code,
      cause,
      headers: { 'retry-after': '1' },
    });
  }
}
