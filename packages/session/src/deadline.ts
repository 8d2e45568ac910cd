import { HttpError } from '@chainring/core';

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
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Value>((resolve, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`The ${name} gave no answer within ${timeoutMs} ms (\`timeoutMs\`).`));
      }, timeoutMs);
      Promise.resolve(call()).then(resolve, reject);
    });
  } catch (cause) {
    if (cause instanceof HttpError || (cause as { code?: unknown } | null)?.code === 'CHAINRING_HALTED') {
      throw cause;
    }
    throw new HttpError(503, `The ${name} is not available. Try again shortly.`, {
      code,
      cause,
      headers: { 'retry-after': '1' },
    });
  } finally {
    clearTimeout(timer);
  }
}
