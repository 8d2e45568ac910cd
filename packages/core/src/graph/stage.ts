import type { Handler } from '../declare/handlers.js';
import type { AppAction } from './app-action.js';

/** What the value that a stage returns means. */
export type StageKind =
  /** Nothing: the stage refuses by throwing. */
  | 'check'
  /** `false` or an answer ends the chain. */
  | 'gate'
  /** A gate that only `true` passes. */
  | 'auto'
  /** Only `true` passes, and anything else is a 403, never an answer. */
  | 'guard'
  /** A gate whose data is added to the stash. */
  | 'link'
  /** A link that ends its chain for want of children. What it returns is never sent. */
  | 'loader'
  /** The action's result. */
  | 'result'
  /** An object or string replaces the result. */
  | 'revision'
  /** It is given the stages after it to run. */
  | 'around';

/** One call to user code. An action is a list of stages, and a cycle is its actions' lists joined. */
export interface Stage {
  /** Absent for a plugin's hook. */
  readonly action: AppAction | undefined;
  readonly kind: StageKind;
  readonly call: Handler;
  /** Where the code is, for messages: a `file:line`, or a plugin's name. */
  readonly site: { toString(): string };
  /** Whether it is the first of its action. */
  readonly opens: boolean;
  /** How many stages of its action follow it. */
  readonly remaining: number;
}
