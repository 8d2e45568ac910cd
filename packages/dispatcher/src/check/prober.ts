import { factsOf, Str, type Constraint } from '../constraints.js';
import type { Graph } from '../graph/graph.js';
import type { Vertex } from '../graph/vertex.js';
import { Matcher } from '../match/matcher.js';
import { subjectOf, type RegexRoute } from '../match/regex-route.js';
import { segmentFault, type Limits } from '../read-path.js';
import type { Problem } from '../types.js';
import { writePath } from '../uri-for.js';
import { regexSamples } from './regex-shape.js';

/** Tried on a constraint that gives no examples of its own. */
const GUESSES = [
  'x',
  '1',
  '2',
  '42',
  'abc',
  'ABC',
  'a-b',
  'a1',
  'en',
  '2024',
  '2024-01-31',
  '1.5',
  'a.txt',
  'a@example.com',
];
const COMMON_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Makes up requests for `check()`. It has a matcher of its own, so the real table is not filled with them. */
export class Prober {
  readonly matcher: Matcher;
  /** A segment that is no literal anywhere in the graph. */
  readonly stranger: string;
  /** One method of each kind that the graph tells apart, the common ones first. */
  readonly methods: readonly string[];
  readonly #literals: ReadonlySet<string>;
  readonly #values = new Map<Constraint<unknown>, readonly string[]>();

  constructor(graph: Graph, limits: Limits) {
    this.matcher = new Matcher(graph, limits);
    this.#literals = graph.literals;
    this.stranger = unused(['x', 'y', 'z'], 'x', this.#literals);
    const undeclared = unused([...COMMON_METHODS, 'OPTIONS', 'TRACE'], 'X', new Set(graph.methods));
    const kinds = [...graph.methods, undeclared];
    this.methods = [...new Set([...COMMON_METHODS.filter((method) => kinds.includes(method)), ...kinds])];
  }

  /** Segments that pass a constraint, those that are no literal first. There may be none. */
  values(constraint: Constraint<unknown>): readonly string[] {
    let values = this.#values.get(constraint);
    if (!values) {
      const { pattern } = factsOf(constraint);
      const own = constraint.examples ?? (pattern ? regexSamples(pattern) : []);
      values = (constraint === Str ? [this.stranger] : [...new Set([...own, this.stranger, ...GUESSES])])
        .filter(
          (value) =>
            typeof value === 'string' && value !== '' && !segmentFault(value) && constraint.test(value),
        )
        .sort((a, b) => Number(this.#literals.has(a)) - Number(this.#literals.has(b)));
      this.#values.set(constraint, values);
    }
    return values;
  }

  /** A few paths that fit an attached link, chained endpoint or `path` action. There may be none. */
  samples(vertex: Vertex): string[][] {
    if (vertex.width > this.matcher.limits.maxSegments) return [];
    const segments: string[] = [];
    for (const slot of vertex.pattern()) {
      const value = typeof slot === 'string' ? slot : this.values(slot)[0];
      if (value === undefined) return [];
      segments.push(value);
    }
    const { stranger } = this;
    const all = vertex.action.anyArgs
      ? [segments, [...segments, stranger], [...segments, stranger, stranger]]
      : [segments];
    return all.filter(({ length }) => length <= this.matcher.limits.maxSegments);
  }

  /** A few paths that a regex action matches. There may be none. */
  regexSamples(route: RegexRoute): string[][] {
    const args = route.endpoint.action.constraints.map((constraint) => this.values(constraint)[0] ?? '');
    return regexSamples(route.regex)
      .map((text) => [...text.split('/').filter(Boolean), ...args])
      .filter((segments) => segments.every((segment) => segment !== '' && !segmentFault(segment)))
      .filter((segments) => route.read(segments, subjectOf(segments)));
  }

  /** The `example` of a problem, unless the request would be past the limits. */
  example(method: string, segments: readonly string[]): Pick<Problem, 'example'> {
    const url = writePath(segments);
    const { maxPathLength, maxSegments } = this.matcher.limits;
    return url.length > maxPathLength || segments.length > maxSegments ? {} : { example: { method, url } };
  }
}

function unused(preferred: readonly string[], stem: string, taken: ReadonlySet<string>): string {
  let word = preferred.find((candidate) => !taken.has(candidate));
  for (let n = 1; word === undefined; n++) if (!taken.has(stem + n)) word = stem + n;
  return word;
}
