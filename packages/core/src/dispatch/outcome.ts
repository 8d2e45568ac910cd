// Whether a chain may go on, and if not, why. Every refusal rests on this file: a halt is recorded here before
// anything is thrown, and the loop in run.ts reads the record, so a `catch` in a handler cannot undo it.
import type { HttpError } from '../http/http-error.js';
import type { Frame } from './frame.js';

/** An exception on its way up. It is boxed because anything can be thrown, `undefined` too. */
export interface Failure {
  readonly thrown: unknown;
}

export type Done = (failure: Failure | undefined) => void;

/** What a halt has left to do once its handler is out of the way, such as running the target of a `go`. */
export type Work = (done: Done) => void;

/** Why a chain ended before its last stage. */
export type Halt = (
  | {
      /** The request may not go on. An `around` sees a rejection, so its transaction rolls back. */
      readonly kind: 'refused';
      readonly error: HttpError;
      /** Whether the action set a response of its own, which is sent in place of the error's. */
      readonly hasResponse: boolean;
    }
  | {
      /** Something answers in place of the endpoint: a link's response, a redirect, the target of a jump. */
      readonly kind: 'answered';
    }
  | {
      /** A `detach` with no target. The body is still the endpoint's, and is held to its `response` schema. */
      readonly kind: 'detached';
    }
) & {
  readonly by: Frame;
  /** What it ends: as in Catalyst, what a link or hook returns ends only its cycle, and not a visiting one. */
  readonly ends: 'cycle' | 'request';
  /** Only `Outcome` changes this. */
  work?: Work | undefined;
};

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

/** What is thrown to get a handler out of the way of a halt. */
export function signalOf(halt: Halt): Error {
  return halt.kind === 'refused' ? halt.error : HALTED;
}

/** The only owner of a cycle's halt. */
export class Outcome {
  #halt: Halt | undefined = undefined;

  /** Absent while the chain may go on. */
  get halt(): Halt | undefined {
    return this.#halt;
  }

  get isRefused(): boolean {
    return this.#halt?.kind === 'refused';
  }

  /**
   * Ends the chain, and gives the halt that holds. The first one stands, so that a `catch` cannot change
   * the outcome; but a refusal by another action, such as a check that was not awaited, beats a success.
   */
  mark(halt: Halt): Halt {
    const held = this.#halt;
    const replaces =
      held === undefined || (halt.kind === 'refused' && held.kind !== 'refused' && held.by !== halt.by);
    return (this.#halt = replaces ? halt : held);
  }

  /** Takes the halt off, so that `end`, the rest of an `around` or the target of a `detach` can run. */
  suspend(): Halt | undefined {
    const halt = this.#halt;
    this.#halt = undefined;
    return halt;
  }

  /**
   * Puts a suspended halt back. One that was marked since takes its place, but hides a refusal only if it
   * is a refusal too, or if the caller knows that it was meant as the answer to that refusal.
   */
  resume(suspended: Halt | undefined, answersRefusal: boolean = false): void {
    const since = this.#halt;
    if (since === undefined) {
      this.#halt = suspended;
    } else if (suspended?.kind === 'refused' && since.kind !== 'refused' && !answersRefusal) {
      this.#halt = since.ends === 'request' ? { ...suspended, ends: 'request' } : suspended;
    }
  }

  /** Puts a `detach` back after its target ran. If the target refused or answered, that ends the request. */
  resumeDetach(detach: Halt): void {
    const since = this.#halt;
    this.#halt = since === undefined || since.kind === 'detached' ? detach : { ...since, ends: 'request' };
  }

  /** Gives the halt's work, once. */
  takeWork(): Work | undefined {
    const halt = this.#halt!;
    const { work } = halt;
    halt.work = undefined;
    return work;
  }

  /**
   * Keeps what a jump that halted has made of the response, or its exception. Its caller may catch the signal and
   * write to the response, and the request must still end as the jump did.
   */
  pin(failure: Failure | undefined): void {
    const halt = this.#halt!;
    if (failure !== undefined) {
      halt.work = (done) => done(failure);
    } else if (halt.kind === 'refused') {
      const { res } = halt.by.cycle.request;
      const { body, givenStatus } = res;
      halt.work ??= (done) => {
        res.body = body;
        res.givenStatus = givenStatus;
        done(undefined);
      };
    }
  }
}
