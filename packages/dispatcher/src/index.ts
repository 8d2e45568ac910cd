export { constraint, Int, oneOf, Str, Uuid } from './constraints.js';
export type { Constraint, ConstraintLike } from './constraints.js';
export { createDispatcher } from './dispatcher.js';
export type { Dispatcher } from './dispatcher.js';
export { ChainringError } from './errors.js';
export { readPath } from './read-path.js';
export { formatTable } from './table/format.js';
export type {
  Action,
  ActionSpec,
  BadPath,
  Candidate,
  Explanation,
  Match,
  PathLimits,
  Problem,
  Table,
  UriOptions,
  UriValue,
} from './types.js';
