import type { HttpError } from '../response/http-error.js';
import type { ActionContext } from './context.js';

/** An exception on its way up. It is boxed because anything can be thrown, `undefined` too. */
export interface Failure {
  readonly thrown: unknown;
}

export type Done = (failure: Failure | undefined) => void;

/**
 * The mark that ends a chain. It is set before anything is thrown, so a `catch` cannot undo it: the
 * cycle looks at the mark, and the throw only gets the handler out of the way.
 */
export interface Halt {
  /** What the handler is thrown. */
  readonly signal: Error;
  /** The action that halted. */
  readonly by: ActionContext;
  /** Whether an `around` sees it as failure. */
  readonly refused: boolean;
  /** The error to answer with, unless the action set an answer itself. */
  readonly error?: HttpError | undefined;
  /** A gate's verdict ends only its own cycle. Every other halt also ends the caller of a `visit`. */
  readonly local?: boolean;
  /** A `detach` with no target: the body is still the endpoint's, and is held to its `response` schema. */
  readonly keepsBody?: boolean;
  /** What is left to do once the handler is out of the way: the target of a `detach` or `go`, a redirect. */
  work?: ((done: Done) => void) | undefined;
}

class Halted extends Error {
  override readonly name = 'Halted';
  readonly code = 'CHAINRING_HALTED';
}

/** Thrown by `detach`, `go` and `redirect`. It says nothing of one request, so all share it. */
export const HALTED: Error = new Halted(
  'The chain has ended with detach, go or a redirect. Let this pass up.',
);
HALTED.stack = `${HALTED.name}: ${HALTED.message}`;
Object.freeze(HALTED);
