import type { Graph } from '../graph/graph.js';
import type { Holds } from '../graph/vertex.js';
import { decodeSegment, readPath, type Limits } from '../read-path.js';
import type { Match } from '../types.js';
import type { Scan } from './trie.js';
import { missAmong, type Outcome } from './plan.js';
import { RegexRoute, subjectOf } from './regex-route.js';
import { cutEach, cutOut, Route } from './route.js';
import { COMMON_METHODS, StateTable } from './state-table.js';

/** Longer paths are read the general way. */
const MOST_SCANNED = 1024;

/** Looks requests up in the table of states, then among the regex actions. */
export class Matcher {
  readonly table: StateTable;
  readonly regexes: readonly RegexRoute[];
  readonly limits: Limits;
  /** It is read before any user's code can run, so a constraint may call `match` itself. */
  readonly #found: Scan;
  readonly #literals: ReadonlySet<string>;

  constructor(graph: Graph, limits: Limits) {
    this.table = new StateTable(graph);
    this.regexes = graph.endpoints
      .filter(({ action }) => action.regex)
      .map((vertex) => new RegexRoute(vertex));
    this.limits = limits;
    this.#found = {
      cuts: new Int32Array(Math.min(limits.maxSegments, MOST_SCANNED) + 1),
      length: 0,
      decodeMask: 0,
    };
    this.#literals = graph.literals;
  }

  /**
   * The fast way, several times quicker than `#read`: one pass over the characters, which cuts out only the
   * captures. Every refusal, and the first request to come a certain way, is left to `#read`.
   */
  match(method: string, target: string, holds: Holds | undefined): Match {
    const { table } = this;
    const found = this.#found;
    const number =
      target.length > this.limits.maxPathLength ? -1 : table.trie.scan(target, table.start.row, found);
    if (number < 0) return this.#read(method, target, holds);

    const { cuts, length, decodeMask } = found;
    const methodIndex = table.methodIndex(method);
    const shortcut = methodIndex < COMMON_METHODS ? number * COMMON_METHODS + methodIndex : -1;
    const known = shortcut < 0 ? undefined : table.shortcuts[shortcut];
    if (decodeMask !== 0 || known === undefined) return this.#settle(method, target, holds, number, shortcut);
    if (known instanceof Route) return known.cut(target, cuts, length) ?? this.#read(method, target, holds);
    return known;
  }

  /** Answers a scanned target that has segments to decode or no shortcut, and notes a shortcut if there can be one. */
  #settle(method: string, target: string, holds: Holds | undefined, state: number, shortcut: number): Match {
    const { table } = this;
    const { shortcuts, full } = table;
    const { cuts, length, decodeMask } = this.#found;
    const known = shortcut < 0 ? undefined : shortcuts[shortcut];
    if (known instanceof Route && known.constraints === undefined)
      return this.#cutAndDecode(known, target) ?? this.#read(method, target, holds);

    const segments = cutOut(target, cuts, 0, length);
    if (decodeMask !== 0 && !this.#decode(segments, (i) => i)) return this.#read(method, target, holds);
    const plan = table.indexed[state]!.plan(method);
    const outcome = plan.outcome(segments, holds);
    if (shortcut >= 0 && !full && (plan.settled || plan.unrivalled)) {
      const final = plan.settled && this.regexes.length === 0;
      shortcuts[shortcut] = outcome.first ?? (final ? (outcome.last ?? outcome.miss) : undefined);
    }
    table.review();
    return this.#answer(method, segments, outcome, holds);
  }

  /** The answer for a decoded path. */
  resolve(method: string, segments: readonly string[], holds?: Holds): Match {
    return this.#answer(
      method,
      segments,
      this.table.walk(segments).plan(method).outcome(segments, holds),
      holds,
    );
  }

  #read(method: string, target: string, holds: Holds | undefined): Match {
    const path = readPath(target, this.limits);
    if (path.kind !== 'path') return path;
    const { segments } = path;
    return this.#answer(method, segments, this.table.learn(method, segments).outcome(segments, holds), holds);
  }

  /** Cuts out the route's captures and args, and decodes them. A segment in `decodeMask` is no word, so it is one of those. */
  #cutAndDecode({ chain, capturesAt, argsAt }: Route, target: string): Match | undefined {
    const { cuts, length } = this.#found;
    const captures = cutEach(target, cuts, capturesAt);
    const args = cutOut(target, cuts, argsAt, length);
    return this.#decode(captures, (i) => capturesAt[i]!) && this.#decode(args, (i) => argsAt + i)
      ? { kind: 'match', chain, captures, args }
      : undefined;
  }

  /** Decodes those of some segments that are in `decodeMask`, in place. It fails if one is bad, or may be a word after all. */
  #decode(segments: string[], positionOf: (index: number) => number): boolean {
    const { decodeMask } = this.#found;
    for (let i = 0; i < segments.length; i++) {
      if ((decodeMask & (1 << positionOf(i))) === 0) continue;
      const segment = decodeSegment(segments[i]!);
      if (segment === undefined || this.#literals.has(segment)) return false;
      segments[i] = segment;
    }
    return true;
  }

  #answer(
    method: string,
    segments: readonly string[],
    { fitting, first, last, miss }: Outcome,
    holds: Holds | undefined,
  ): Match {
    if (first) return first.read(segments);
    if (this.regexes.length === 0) return last?.read(segments) ?? miss;

    const subject = subjectOf(segments);
    for (const route of this.regexes) {
      const match = route.endpoint.accepts(method) && route.read(segments, subject, holds);
      if (match) return match;
    }
    if (last) return last.read(segments);
    const refusing = this.regexes.filter(
      (route) => !route.endpoint.accepts(method) && route.read(segments, subject, holds),
    );
    return refusing.length === 0
      ? miss
      : missAmong([...fitting, ...refusing.map(({ endpoint }) => endpoint)]);
  }
}
