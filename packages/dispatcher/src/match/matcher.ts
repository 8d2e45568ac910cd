import type { Graph } from '../graph/graph.js';
import type { Holds } from '../graph/vertex.js';
import { readPath, type Limits } from '../read-path.js';
import type { Match } from '../types.js';
import type { Letters } from './letters.js';
import { missAmong, type Outcome } from './plan.js';
import { RegexRoute, subjectOf } from './regex-route.js';
import { cutOut } from './route.js';
import { StateTable, type State } from './states.js';

const PERCENT = 0x25;
const DOT = 0x2e;
const SLASH = 0x2f;
const QUESTION = 0x3f;
const TILDE = 0x7e;
const SPACE = 0x20;
/** Longer paths are read the general way. */
const MOST_SCANNED = 1024;

/** Looks requests up in the table of states, then among the regex actions. */
export class Matcher {
  readonly table: StateTable;
  readonly regexes: readonly RegexRoute[];
  readonly limits: Limits;
  /** Where each segment of the target being scanned ends. It is read before any user's code can run. */
  readonly #cuts: Int32Array;

  constructor(graph: Graph, limits: Limits) {
    this.table = new StateTable(graph);
    this.regexes = graph.endpoints
      .filter(({ action }) => action.regex)
      .map((vertex) => new RegexRoute(vertex));
    this.limits = limits;
    this.#cuts = new Int32Array(Math.min(limits.maxSegments, MOST_SCANNED) + 1);
  }

  /**
   * The fast way, about five times quicker than `#read`: one pass over the characters that cuts out only the
   * captures. It handles plain ASCII targets, and leaves all else, and every refusal, to `#read`.
   */
  match(method: string, target: string, holds: Holds | undefined): Match {
    const end = target.length;
    if (end > this.limits.maxPathLength || end === 0 || target.charCodeAt(0) !== SLASH) {
      return this.#read(method, target, holds);
    }
    const { table } = this;
    const cuts = this.#cuts;
    if (table.size > table.capacity) table.trim();
    let state = table.start;
    let length = 0;
    let at = 0;
    // `code` is the character at `at`. The end of the target reads as a "?", since both end the path.
    let code = SLASH;

    while (code === SLASH) {
      const start = ++at;
      code = at < end ? target.charCodeAt(at) : QUESTION;
      if (code === QUESTION) break;
      if (code === SLASH || ++length === cuts.length) return this.#read(method, target, holds);
      const firstCode = code;

      // Follow the state's words for as long as the segment spells one.
      let letters: Letters<State> | undefined = state.letters ?? state.visit();
      if (letters === undefined) return this.#read(method, target, holds);
      let next: State | undefined;
      spelling: while (letters !== undefined) {
        const { run } = letters;
        for (let i = 0; i < run.length; i++) {
          if (code !== run[i]) break spelling;
          code = ++at < end ? target.charCodeAt(at) : QUESTION;
        }
        if (code === SLASH || code === QUESTION) {
          if (letters.word !== undefined) next = letters.value ??= state.after(letters.word);
          break;
        }
        const branch: number = code - letters.lowest;
        letters = branch >= 0 && branch < letters.branches.length ? letters.branches[branch] : undefined;
        if (letters !== undefined) code = ++at < end ? target.charCodeAt(at) : QUESTION;
      }

      // It is no word, so pass over the rest of it.
      if (next === undefined) {
        while (code !== SLASH && code !== QUESTION) {
          if (code === PERCENT || code < SPACE || code > TILDE) return this.#read(method, target, holds);
          code = ++at < end ? target.charCodeAt(at) : QUESTION;
        }
        if (firstCode === DOT && at - start <= 2) return this.#read(method, target, holds);
        next = state.other ?? state.afterOther();
      }
      cuts[length] = at;
      state = next;
    }

    const plan = state.plans[table.methodIndex(method)] ?? state.plan(method);
    const { settled } = plan;
    if (settled !== undefined) {
      if (settled.first !== undefined) return settled.first.cut(target, cuts, length);
      if (this.regexes.length === 0) return settled.last?.cut(target, cuts, length) ?? settled.miss;
    }
    const segments = cutOut(target, cuts, 0, length);
    return this.#answer(method, segments, plan.outcome(segments, holds), holds);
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
    return path.kind === 'path' ? this.resolve(method, path.segments, holds) : path;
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
