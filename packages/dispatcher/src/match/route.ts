import type { Constraint } from '../constraints.js';
import type { Vertex } from '../graph/vertex.js';
import type { Action, Match } from '../types.js';
import type { Layout } from './layouts.js';

/** The captures or args of every match that has none. */
export const NONE: readonly string[] = Object.freeze([]);

/** A winning endpoint, laid out so that a match is quick to make. */
export class Route implements Layout {
  readonly endpoint: Vertex;
  readonly chain: readonly Action[];
  readonly capturesAt: readonly number[];
  readonly argsAt: number;
  readonly constraints: readonly Constraint<unknown>[] | undefined;
  /** The whole answer, if it is the same for every request. */
  readonly constant: Match | undefined;

  constructor(endpoint: Vertex, { capturesAt, constraints }: Layout) {
    const chain = Object.freeze(endpoint.chain().map(({ action }) => action));
    this.endpoint = endpoint;
    this.chain = chain;
    this.capturesAt = capturesAt;
    this.argsAt = endpoint.argsAt;
    this.constraints = constraints;
    this.constant =
      endpoint.width === endpoint.literalCount && !endpoint.action.anyArgs
        ? Object.freeze({ kind: 'match', chain, captures: NONE, args: NONE })
        : undefined;
  }

  /** The match for a decoded path. */
  read(segments: readonly string[]): Match {
    if (this.constant) return this.constant;
    const { chain, capturesAt, argsAt } = this;
    const captures = capturesAt.length === 0 ? NONE : capturesAt.map((at) => segments[at]);
    return {
      kind: 'match',
      chain,
      captures,
      args: argsAt === segments.length ? NONE : segments.slice(argsAt),
    };
  }

  /**
   * The match for a target with no escapes, whose segment `i` lies between `cuts[i]` and `cuts[i + 1]`, unless a
   * constraint fails.
   */
  cut(target: string, cuts: Int32Array, length: number): Match | undefined {
    if (this.constant !== undefined) return this.constant;
    const { chain, capturesAt: at, argsAt, constraints } = this;
    // Array literals are made inline, and nearly every route has three captures or fewer.
    const captures =
      at.length === 0
        ? NONE
        : at.length === 1
          ? [cutOne(target, cuts, at[0]!)]
          : at.length === 2
            ? [cutOne(target, cuts, at[0]!), cutOne(target, cuts, at[1]!)]
            : at.length === 3
              ? [cutOne(target, cuts, at[0]!), cutOne(target, cuts, at[1]!), cutOne(target, cuts, at[2]!)]
              : cutEach(target, cuts, at);
    const args = argsAt === length ? NONE : cutOut(target, cuts, argsAt, length);
    return constraints === undefined || pass(constraints, captures, args)
      ? { kind: 'match', chain, captures, args }
      : undefined;
  }
}

function pass(
  constraints: readonly Constraint<unknown>[],
  captures: readonly string[],
  args: readonly string[],
): boolean {
  for (let i = 0; i < constraints.length; i++) {
    if (!constraints[i]!.test(i < captures.length ? captures[i]! : args[i - captures.length]!)) return false;
  }
  return true;
}

function cutOne(target: string, cuts: Int32Array, at: number): string {
  return target.slice(cuts[at]! + 1, cuts[at + 1]);
}

/** The segments at these positions. */
export function cutEach(target: string, cuts: Int32Array, positions: readonly number[]): string[] {
  return positions.map((at) => cutOne(target, cuts, at));
}

/** The segments from one position up to another. */
export function cutOut(target: string, cuts: Int32Array, from: number, to: number): string[] {
  const segments = new Array<string>(to - from);
  for (let at = from; at < to; at++) segments[at - from] = cutOne(target, cuts, at);
  return segments;
}
