import { coerce } from './coerce.js';
import type { Source, Validation } from './schema.js';
import type { Shape } from './shape.js';

/** Reads input as its schema describes it, and hands the value to `check`. */
export function readInput<Result extends Validation | Promise<Validation>>(
  input: unknown,
  shape: Shape | null,
  source: Source,
  check: (value: unknown) => Result,
): Result | Validation {
  return check(source.coerce && shape !== null ? coerce(input, shape) : input);
}
