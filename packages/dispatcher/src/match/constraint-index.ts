import { factsOf, type Constraint } from '../constraints.js';

/** A constraint on the segment at one position. */
export interface Test {
  readonly at: number;
  readonly constraint: Constraint<unknown>;
}

/** Finds which of many tests a path passes. Sets of words are looked up all at once; only the rest are run. */
export class ConstraintIndex {
  /** How many words it holds. */
  size = 0;
  readonly #tests: readonly Test[];
  /** For each position and word, the tests that it passes. */
  readonly #byWord = new Map<number, Map<string, number[]>>();
  readonly #others: number[] = [];

  constructor(tests: readonly Test[]) {
    this.#tests = tests;
    tests.forEach(({ at, constraint }, test) => {
      const { words } = factsOf(constraint);
      if (!words) return void this.#others.push(test);
      const here = this.#byWord.get(at) ?? new Map<string, number[]>();
      this.#byWord.set(at, here);
      for (const word of words) if (!here.get(word)?.push(test)) here.set(word, [test]);
      this.size += words.length;
    });
  }

  /** The indexes of the tests that pass, in ascending order. */
  passing(segments: readonly string[]): number[] {
    const passing = this.#others.filter((test) => {
      const { at, constraint } = this.#tests[test]!;
      return constraint.test(segments[at]!);
    });
    for (const [at, here] of this.#byWord)
      for (const test of here.get(segments[at]!) ?? []) passing.push(test);
    return passing.sort((a, b) => a - b);
  }
}
