import { factsOf, Str } from '../constraints.js';
import type { Outcome } from '../match/plan.js';
import type { StateTable } from '../match/state-table.js';
import type { State } from '../match/state.js';
import type { Shape } from './regex-shape.js';

/** More open tests than this are not tried in every combination. */
const MOST_OPEN_TESTS = 8;
/** The steps that one proof may take. */
const STEPS_PER_PROOF = 50_000;

/** A path being explored, last segment first. An `undefined` segment is any that is no word of its state. */
interface Trail {
  readonly state: State;
  readonly length: number;
  readonly segment?: string | undefined;
  readonly before?: Trail;
}

/** Proves things about all the requests of a shape, within a budget that all proofs share. */
export class Prover {
  readonly #table: StateTable;
  #steps: number;

  constructor(table: StateTable, steps: number) {
    this.#table = table;
    this.#steps = steps;
  }

  /**
   * Whether `holds` is true of the outcome of every request with this shape and one of these methods. It is false
   * when in doubt. Since the rule is not transitive, a third chain can rescue one that loses to a second: so every
   * state that the shape reaches is tried, with every result that other chains' constraints could give.
   */
  always(shape: Shape, methods: readonly string[], holds: (outcome: Outcome) => boolean): boolean {
    const table = this.#table;
    table.trim();
    const floor = Math.max(0, this.#steps - STEPS_PER_PROOF);
    let size = table.size;
    const affordable = (steps: number): boolean => {
      this.#steps -= steps + (table.size - size) / 8;
      size = table.size;
      return this.#steps > floor;
    };

    // Past its slots an open shape goes on for ever, but its states repeat.
    const seen = new Set<State>();
    const pending: Trail[] = [{ state: table.start, length: 0 }];
    for (let trail = pending.pop(); trail; trail = pending.pop()) {
      const { state, length } = trail;
      if (!affordable(1)) return false;
      if (length >= shape.slots.length) {
        if (shape.open && seen.has(state)) continue;
        seen.add(state);
        for (const method of methods) {
          for (const outcome of outcomes(shape, trail, method, affordable)) {
            if (!outcome || !holds(outcome)) return false;
          }
        }
        if (!shape.open) continue;
      }
      for (const segment of choices(shape, trail)) {
        const next = segment === undefined ? state.afterOther() : state.after(segment);
        pending.push({ state: next, length: length + 1, segment, before: trail });
        if (!affordable(1)) return false;
      }
    }
    return true;
  }
}

/** The segments that can come next, as far as the table can tell them apart. */
function choices(shape: Shape, { state, length }: Trail): readonly (string | undefined)[] {
  const slot = shape.slots[length] ?? Str;
  if (typeof slot === 'string') return [slot];
  return factsOf(slot).words ?? [...[...state.words()].filter((word) => slot.test(word)), undefined];
}

/** Every outcome that a trail could have, or `undefined` where there are too many to try. */
function* outcomes(
  shape: Shape,
  trail: Trail,
  method: string,
  affordable: (steps: number) => boolean,
): Generator<Outcome | undefined> {
  const plan = trail.state.plan(method);
  if (plan.settled) return yield plan.settled;

  // An open shape's trail stands for every other that reaches its state, so its segments prove nothing.
  const segments: (string | undefined)[] = [];
  for (let step = trail; step.before; step = step.before) {
    const slot = shape.slots[step.length - 1];
    segments[step.length - 1] = !shape.open || typeof slot === 'string' ? step.segment : undefined;
  }
  const known = plan.tests.map(({ at, constraint }) => {
    const segment = segments[at];
    return shape.slots[at] === constraint
      ? true
      : segment === undefined
        ? undefined
        : constraint.test(segment);
  });
  for (const action of plan.conditions) known.push(shape.granted?.includes(action) || undefined);
  const open = known.filter((result) => result === undefined).length;
  if (!affordable(known.length) || open > MOST_OPEN_TESTS) return yield undefined;
  for (let combination = 0; combination < 1 << open; combination++) {
    let bit = 0;
    const passing = [...known.keys()].filter((test) => known[test] ?? (combination & (1 << bit++)) !== 0);
    yield affordable(known.length) ? plan.given(passing) : undefined;
  }
}
