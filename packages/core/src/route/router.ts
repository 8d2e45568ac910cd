import type FindMyWay from 'find-my-way';
import { load } from '../runtime/load.js';
import { generating } from '../runtime/unsupported.js';

interface Route {
  /** The pattern without its parameters' names, so that two with one shape are equal. */
  readonly pattern: string;
  readonly path: string;
  readonly params: readonly string[];
}

interface Found<Value> {
  readonly store: Value;
  readonly params: Record<string, string | undefined>;
}

/**
 * A find-my-way constraint whose value, for a route, is what the route stores, and for a request is a test of that.
 * When the test fails, find-my-way goes on to the next most specific route.
 */
const ACCEPTED = {
  name: 'accepted',
  deriveConstraint: () => undefined,
  storage() {
    let route: { value: unknown; handlers: unknown } | undefined;
    return {
      set: (value: unknown, handlers: unknown) => void (route = { value, handlers }),
      get: (key: unknown) => (route && typeof key === 'function' && key(route.value) ? route.handlers : null),
    };
  },
};

/** A find-my-way tree over the segments that the dispatcher read. Methods are the caller's concern. */
export class Router<Value> {
  readonly #tree = generating('A router', () =>
    (load('find-my-way') as typeof FindMyWay)({
      maxParamLength: Number.MAX_SAFE_INTEGER,
      constraints: { accepted: ACCEPTED as never },
    }),
  );

  /** One for each pattern added, and two for a pattern whose last parameter is optional. */
  get routes(): readonly Route[] {
    return (this.#tree as unknown as { routes: Route[] }).routes;
  }

  /** It throws for a malformed pattern, and for one whose shape is taken. */
  add(pattern: string, value: Value): void {
    this.#on(pattern, value, {});
  }

  /** Adds a route that only `findAccepted` finds. */
  offer(pattern: string, value: Value): void {
    this.#on(pattern, value, { accepted: value });
  }

  find(segments: readonly string[]): Found<Value> | undefined {
    return this.#find(segments, undefined);
  }

  /** The most specific of the offered routes whose value passes the test. */
  findAccepted(segments: readonly string[], accepts: (value: Value) => boolean): Found<Value> | undefined {
    return this.#find(segments, { accepted: accepts });
  }

  #on(pattern: string, value: Value, constraints: Record<string, unknown>): void {
    generating('A pattern or a mount', () => this.#tree.on('GET', pattern, { constraints }, () => {}, value));
  }

  #find(
    segments: readonly string[],
    constraints: Record<string, unknown> | undefined,
  ): Found<Value> | undefined {
    // Only what find-my-way would take for syntax is escaped again, so its one decoding gives the segments back.
    const path = segments.map((one) => `/${one.replace(/[%/?#]/g, encodeURIComponent)}`).join('');
    const found = this.#tree.find('GET', path || '/', constraints);
    if (found !== null) return found;
    // Reading the path dropped any trailing slash, which `/files/*` needs in order to match nothing.
    const bare = this.#tree.find('GET', `${path}/`, constraints);
    return bare?.params['*'] === '' ? bare : undefined;
  }
}
