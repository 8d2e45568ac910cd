import { Str, type Constraint } from '../constraints.js';
import type { Slots, Vertex } from '../graph/vertex.js';
import type { Action, Match } from '../types.js';

/** The captures or args of every match that has none. */
export const NONE: readonly string[] = Object.freeze([]);

type Layout = Pick<Route, 'capturesAt' | 'constraints'>;

const ALL_LITERAL: Layout = { capturesAt: [], constraints: undefined };
/** By the last open slot. Endpoints under one link share a layout, so a large graph takes less of the cache. */
const layouts = new WeakMap<Slots, Layout>();

function layoutOf(endpoint: Vertex): Layout {
  let last = endpoint.slots;
  while (typeof last?.slot === 'string') last = last.before;
  if (!last) return ALL_LITERAL;
  let layout = layouts.get(last);
  if (!layout) {
    const pattern = endpoint.pattern();
    const open = pattern.filter((slot) => typeof slot !== 'string');
    layout = {
      capturesAt: [...pattern.keys()].filter((at) => typeof pattern[at] !== 'string' && at < endpoint.argsAt),
      constraints: open.some((constraint) => constraint !== Str) ? open : undefined,
    };
    layouts.set(last, layout);
  }
  return layout;
}

/** A winning endpoint, laid out so that a match is quick to make. */
export class Route {
  readonly endpoint: Vertex;
  readonly chain: readonly Action[];
  /** The position of each capture. */
  readonly capturesAt: readonly number[];
  readonly argsAt: number;
  /** The constraint of each capture and then each arg, or nothing if all are `Str`. */
  readonly constraints: readonly Constraint<unknown>[] | undefined;
  /** The whole answer, if it is the same for every request. */
  readonly constant: Match | undefined;

  constructor(endpoint: Vertex) {
    const chain = Object.freeze(endpoint.chain().map(({ action }) => action));
    const { capturesAt, constraints } = layoutOf(endpoint);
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

function cutEach(target: string, cuts: Int32Array, positions: readonly number[]): string[] {
  return positions.map((at) => cutOne(target, cuts, at));
}

/** The segments from one position up to another. */
export function cutOut(target: string, cuts: Int32Array, from: number, to: number): string[] {
  const segments = new Array<string>(to - from);
  for (let at = from; at < to; at++) segments[at - from] = cutOne(target, cuts, at);
  return segments;
}
