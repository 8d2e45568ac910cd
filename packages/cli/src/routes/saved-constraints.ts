import { Int, Str, Uuid, type Constraint } from '@chainring/dispatcher';
import { regexSamples } from './regex-samples.js';

/** A constraint as JSON. A function cannot be saved, so its answers for some segments are. */
export type SavedConstraint =
  | 'Str'
  | 'Int'
  | 'Uuid'
  | { readonly name: string; readonly words: readonly string[] }
  | { readonly name: string; readonly pattern: string }
  | { readonly name: string; readonly accepts: readonly string[]; readonly refuses: readonly string[] };

/** What a constraint accepts, and segments on both sides of that line. */
export interface Slot {
  readonly test: (segment: string) => boolean;
  readonly samples: readonly string[];
}

const BUILT_IN = { Str, Int, Uuid };

/** Segments of the kinds that constraints tell apart, the most readable first. */
const USUAL = [
  ...['x', '1', 'abc', 'a-b', 'a_b', 'a1', 'ABC', 'Abc', 'en', 'en-GB', 'a.txt', 'a b', 'é', 'a@example.com'],
  ...['0', '2', '7', '12', '42', '007', '100', '999', '2024', '65536', '-7', '1.5', '9007199254740991'],
  ...['2024-01-31', 'v1', '1.2.3', 'deadbeef', 'true', '3f2b8c1e-5d4a-4c6b-9e7f-0a1b2c3d4e5f'],
  ...['3F2B8C1E-5D4A-1C6B-0E7F-0A1B2C3D4E5F', 'a'.repeat(24), 'a'.repeat(40), 'a'.repeat(300)],
];

const saved = new WeakMap<object, SavedConstraint>();

export function saveConstraint(constraint: Constraint<unknown>): SavedConstraint {
  if (!saved.has(constraint)) saved.set(constraint, describe(constraint));
  return saved.get(constraint)!;
}

function describe(constraint: Constraint<unknown>): SavedConstraint {
  const { name, schema = {}, examples = [] } = constraint;
  const { enum: words, pattern } = schema;
  // A bare RegExp is named by its source, which is all that tells of one with flags.
  const tried = [
    ...new Set([...examples, ...regexSamples(typeof pattern === 'string' ? pattern : name), ...USUAL]),
  ];
  const guesses: SavedConstraint[] = [
    ...(Object.hasOwn(BUILT_IN, name) ? [name as keyof typeof BUILT_IN] : []),
    ...(Array.isArray(words) ? [{ name, words: words.map(String) }] : []),
    ...(typeof pattern === 'string'
      ? ['', 'u'].map((flags) => ({ name, pattern: `/${pattern}/${flags}` }))
      : []),
  ];
  // A name or a schema is only a claim: it is believed if it gives the constraint's own answers.
  const exact = guesses.find((guess) => {
    try {
      const { test, samples } = slotOf(guess);
      return [...tried, ...samples].every((segment) => test(segment) === constraint.test(segment));
    } catch {
      return false;
    }
  });
  const accepts = tried.filter((segment) => constraint.test(segment));
  return exact ?? { name, accepts, refuses: tried.filter((segment) => !accepts.includes(segment)) };
}

/** For a function, segments with no saved answer are put to `today`, the app's constraint of that name. */
export function slotOf(constraint: SavedConstraint, today?: Constraint<unknown>): Slot {
  if (typeof constraint === 'string') return { test: BUILT_IN[constraint].test, samples: USUAL };
  if ('words' in constraint) {
    const words = new Set(constraint.words);
    return { test: (segment) => words.has(segment), samples: constraint.words };
  }
  if ('pattern' in constraint) {
    const pattern = toRegExp(constraint.pattern);
    return { test: (segment) => pattern.test(segment), samples: [...regexSamples(pattern), ...USUAL] };
  }
  const [accepts, refuses] = [new Set(constraint.accepts), new Set(constraint.refuses)];
  const test = (segment: string): boolean =>
    accepts.has(segment) || (!refuses.has(segment) && today?.test(segment) === true);
  return { test, samples: constraint.accepts };
}

/** The reverse of `String(regex)`. */
export function toRegExp(text: string): RegExp {
  const end = text.lastIndexOf('/');
  return new RegExp(text.slice(1, end), text.slice(end + 1));
}
