import { ChainringError } from '@chainring/dispatcher';
import { runtime } from './runtime.js';

/** The error for something that cannot work where the app runs. */
export function unsupported(message: string, remedy: string, cause?: unknown): ChainringError {
  return new ChainringError('CHAINRING_UNSUPPORTED_RUNTIME', message, { remedy, cause });
}

/** Throws on workerd. `what` begins the message. */
export function refuseOnWorkerd(what: string, remedy: string): void {
  if (runtime === 'workerd') throw unsupported(`${what} cannot work on workerd.`, remedy);
}

/** Whether code can be generated during a request. Where it cannot, all that may be needed is compiled at start-up. */
export const compilesOnDemand: boolean = runtime !== 'workerd';

/** Calls a library that generates code, and gives a coded error where the runtime forbids that. */
export function generating<Result>(what: string, generate: () => Result): Result {
  try {
    return generate();
  } catch (cause) {
    if (!(cause instanceof EvalError)) throw cause;
    throw unsupported(
      `${what} is compiled to code, which this runtime does not allow here.`,
      'On workerd, call `createApp`, and `compileSchema` for a schema that a handler uses, at the top level of a module.',
      cause,
    );
  }
}
