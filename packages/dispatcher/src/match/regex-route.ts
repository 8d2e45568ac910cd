import type { Holds, Vertex } from '../graph/vertex.js';
import type { Action, Match } from '../types.js';
import { conditionHolds } from './plan.js';

/** Stands in for a slash inside a segment, so that `%2F` never acts as a separator. No path holds a NUL. */
const INNER_SLASH = '\0';

/** A path as regex actions see it: decoded, joined, and without its outer slashes. */
export function subjectOf(segments: readonly string[]): string {
  return segments.map((part) => (part.includes('/') ? part.replaceAll('/', INNER_SLASH) : part)).join('/');
}

/** A `regex` action, ready to try. */
export class RegexRoute {
  readonly endpoint: Vertex;
  /** A copy that remembers nothing from one call to the next. */
  readonly regex: RegExp;
  /** Whether it is written `^\/…`. It could never match a subject, so it is shown the leading slash. */
  readonly rooted: boolean;
  readonly #chain: readonly Action[];

  constructor(endpoint: Vertex) {
    const { source, flags } = endpoint.action.regex!;
    this.endpoint = endpoint;
    this.regex = new RegExp(source, flags.replace(/[gy]/g, ''));
    this.rooted = source.startsWith('^\\/');
    this.#chain = Object.freeze([endpoint.action]);
  }

  /** The match, whatever the method. Args come off the end of the path, as few as will do. */
  read(segments: readonly string[], subject: string, holds?: Holds): Match | undefined {
    const { anyArgs, constraints } = this.endpoint.action;
    const longest = segments.length - constraints.length;
    if (longest < 0 || !constraints.every((constraint, i) => constraint.test(segments[longest + i]!))) {
      return undefined;
    }
    let end = subject.length;
    for (let length = segments.length; length >= (anyArgs ? 0 : longest); length--) {
      const found = length <= longest && this.regex.exec((this.rooted ? '/' : '') + subject.slice(0, end));
      if (found) {
        if (!conditionHolds(this.endpoint.action, holds)) return undefined;
        const captures = found
          .slice(1)
          .map((group: string | undefined) => group?.replaceAll(INNER_SLASH, '/'));
        return { kind: 'match', chain: this.#chain, captures, args: segments.slice(length) };
      }
      end = Math.max(0, end - (segments[length - 1]?.length ?? 0) - 1);
    }
    return undefined;
  }
}
