import type FindMyWay from 'find-my-way';
import { load } from '../runtime/load.js';

interface Route {
  /** The pattern without its parameters' names, so that two with one shape are equal. */
  readonly pattern: string;
  readonly path: string;
  readonly params: readonly string[];
}

/** A find-my-way tree over the segments that the dispatcher read. Methods are the caller's concern. */
export class Router<Value> {
  readonly #tree = (load('find-my-way') as typeof FindMyWay)({ maxParamLength: Number.MAX_SAFE_INTEGER });

  /** One for each pattern added, and two for a pattern whose last parameter is optional. */
  get routes(): readonly Route[] {
    return (this.#tree as unknown as { routes: Route[] }).routes;
  }

  /** It throws for a malformed pattern, and for one whose shape is taken. */
  add(pattern: string, value: Value, host?: string | RegExp): void {
    this.#tree.on('GET', pattern, { constraints: host === undefined ? {} : { host } }, () => {}, value);
  }

  find(
    segments: readonly string[],
    host?: string,
  ): { store: Value; params: Record<string, string | undefined> } | undefined {
    // Only what find-my-way would take for syntax is escaped again, so its one decoding gives the segments back.
    const path = segments.map((one) => `/${one.replace(/[%/?#]/g, encodeURIComponent)}`).join('');
    const constraints = host === undefined ? undefined : { host };
    const found = this.#tree.find('GET', path || '/', constraints);
    if (found !== null) return found;
    // Reading the path dropped any trailing slash, which `/files/*` needs in order to match nothing.
    const bare = this.#tree.find('GET', `${path}/`, constraints);
    return bare?.params['*'] === '' ? bare : undefined;
  }
}
