import { ChainringError } from './errors.js';
import { show } from './text.js';

/** What a capture or an arg must look like. When one fails, its action does not match and another may. */
export interface Constraint<T = string> {
  /** Shown in tables and messages. */
  readonly name: string;
  /** Whether a decoded segment is acceptable. It must depend on the segment alone. */
  test(segment: string): boolean;
  /** The value of a segment that passed `test`. */
  parse(segment: string): T;
  /** Segments that pass, from which `check()` builds its example URLs. */
  readonly examples?: readonly string[];
  /** The parsed value as JSON Schema, for OpenAPI. */
  readonly schema?: Readonly<Record<string, unknown>>;
}

/** A constraint, or a short way to write one. A RegExp must match the whole segment. */
export type ConstraintLike =
  Constraint<unknown> | RegExp | readonly string[] | 'Int' | 'Str' | 'Uuid' | ((segment: string) => boolean);

/** What is known of a constraint beyond its `test`. */
interface Facts {
  /** All that it accepts. */
  readonly words?: readonly string[];
  readonly pattern?: RegExp;
  /** Equal for constraints that accept the same segments. */
  readonly key?: string;
}

/** Holds exactly the constraints made here, whose `test` never throws. */
const facts = new WeakMap<object, Facts>();
/** One constraint for each short form, so that the matcher runs a shared test once. */
const converted = new WeakMap<object, Constraint<unknown>>();

function define<T>(made: Constraint<T>, known: Facts = {}): Constraint<T> {
  facts.set(made, known);
  return Object.freeze(made);
}

const unchanged = (segment: string): string => segment;

const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** `/^-?[0-9]+$/` as a loop, which is quicker on the short ids that most requests carry. */
function isInteger(segment: string): boolean {
  const start = segment.length > 1 && segment[0] === '-' ? 1 : 0;
  for (let i = start; i < segment.length; i++) {
    const code = segment.charCodeAt(i);
    if (code < 0x30 || code > 0x39) return false;
  }
  return segment.length > 0 && (segment.length < 16 || Number.isSafeInteger(Number(segment)));
}

/** Any segment. */
export const Str: Constraint<string> = define({
  name: 'Str',
  test: () => true,
  parse: unchanged,
  schema: { type: 'string' },
});

/** Decimal digits with an optional minus, within the safe integers. Parses to a number. */
export const Int: Constraint<number> = define({
  name: 'Int',
  test: isInteger,
  // Adding zero turns -0 into 0.
  parse: (segment) => Number(segment) + 0,
  examples: ['1', '42', '-7'],
  schema: { type: 'integer' },
});

/** A UUID of any version, in either case, with its hyphens. */
export const Uuid: Constraint<string> = define({
  name: 'Uuid',
  test: (segment) => UUID.test(segment),
  parse: unchanged,
  examples: ['3f2b8c1e-5d4a-4c6b-9e7f-0a1b2c3d4e5f'],
  schema: { type: 'string', format: 'uuid' },
});

/** One of a fixed set of words, typed as their union. */
export function oneOf<const Word extends string>(...words: readonly Word[]): Constraint<Word> {
  const wrong = words.findIndex((word) => typeof word !== 'string');
  if (words.length === 0 || wrong >= 0) {
    throw invalid(
      `A set of words ${wrong < 0 ? 'is empty' : `holds ${show(words[wrong])}`}.`,
      "Give one or more strings, as in oneOf('asc', 'desc').",
    );
  }
  const set = new Set<string>(words);
  const list = Object.freeze([...set]);
  return define(
    {
      name: list.join('|'),
      test: (segment) => set.has(segment),
      parse: (segment) => segment as Word,
      examples: list,
      schema: { type: 'string', enum: list },
    },
    { words: list, key: JSON.stringify(list.toSorted()) },
  );
}

/** A named constraint of your own. A `test` that throws has not matched. */
export function constraint(name: string, test: RegExp | ((segment: string) => boolean)): Constraint<string>;
/** A named constraint of your own, whose segments `parse` turns into values. */
export function constraint<T>(
  name: string,
  test: RegExp | ((segment: string) => boolean),
  parse: (segment: string) => T,
): Constraint<T>;
export function constraint(
  name: string,
  test: RegExp | ((segment: string) => boolean),
  parse: (segment: string) => unknown = unchanged,
): Constraint<unknown> {
  const usable = test instanceof RegExp || typeof test === 'function';
  if (typeof name !== 'string' || name === '' || !usable || typeof parse !== 'function') {
    throw invalid(
      `The constraint ${show(name)} is malformed.`,
      'Give a name, a function or RegExp to test with and, if you like, a function to parse with.',
    );
  }
  if (!(test instanceof RegExp)) return define({ name, test: failingClosed(test), parse });

  // g and y would make the test remember its last call, and m would let one line stand for the segment.
  const whole = new RegExp(`^(?:${test.source})$`, test.flags.replace(/[gym]/g, ''));
  // JSON Schema has no flags, so a pattern that needs one is left out.
  const schema = /[isv]/.test(whole.flags) ? { type: 'string' } : { type: 'string', pattern: whole.source };
  return define(
    { name, test: (segment) => whole.test(segment), parse, ...(parse === unchanged && { schema }) },
    { pattern: test, key: String(whole) },
  );
}

/** Wraps a user's test so that it has failed if it throws or answers with a promise. */
export function failingClosed<T>(test: (subject: T) => unknown): (subject: T) => boolean {
  return (subject) => {
    try {
      const answer = test(subject);
      if (!(answer instanceof Promise)) return Boolean(answer);
      // A promise is truthy whatever it comes to, and nobody else will hear of its failure.
      answer.catch(() => undefined);
      return false;
    } catch {
      return false;
    }
  };
}

function invalid(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_INVALID_CONSTRAINT', message, { remedy });
}

/** The constraint that a value stands for, if it stands for one. */
export function toConstraint(like: unknown): Constraint<unknown> | undefined {
  if (typeof like === 'string') return [Str, Int, Uuid].find(({ name }) => name === like);
  if (like === null || (typeof like !== 'object' && typeof like !== 'function')) return undefined;
  if (facts.has(like)) return like as Constraint<unknown>;
  if (Array.isArray(like)) {
    return like.length > 0 && like.every((word) => typeof word === 'string') ? oneOf(...like) : undefined;
  }
  const made = converted.get(like) ?? convert(like);
  if (made) converted.set(like, made);
  return made;
}

function convert(like: object): Constraint<unknown> | undefined {
  if (like instanceof RegExp) return constraint(like.source, like);
  if (typeof like === 'function') {
    // Number, String and Boolean look like types here, but as predicates they would refuse "0" or accept anything.
    if (like === Number || like === String || like === Boolean) return undefined;
    if (like.constructor.name === 'AsyncFunction') return undefined;
    return constraint(like.name || 'custom', like as (segment: string) => boolean);
  }
  const own = like as Constraint<unknown>;
  if (typeof own.name !== 'string' || typeof own.test !== 'function') return undefined;
  return define({
    ...own,
    name: own.name,
    test: failingClosed((segment) => own.test(segment)),
    parse: typeof own.parse === 'function' ? (segment) => own.parse(segment) : unchanged,
  });
}

/** What is known of a constraint beyond its `test`. */
export function factsOf(known: Constraint<unknown>): Facts {
  return facts.get(known) ?? {};
}
