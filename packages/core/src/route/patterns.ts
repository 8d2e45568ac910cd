import { ChainringError, type Table } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import { compilesOnDemand } from '../runtime/unsupported.js';
import { Router } from './router.js';

/** The `pattern` endpoints of one app. */
export class Patterns {
  readonly #endpoints: readonly AppAction[];
  /** The shapes that each endpoint takes in a tree, each with a pattern that has only that shape. */
  readonly #shapes = new Map<AppAction, Map<string, string>>();
  /** Every method that some endpoint names. */
  readonly #methods: readonly string[];
  /** A tree for each method, and for `*`, which is all others. A route holds the endpoints that have its shape. */
  readonly #routers = new Map<string, Router<AppAction[]>>();

  /** Nothing for an app without any, which then never loads find-my-way. */
  static of(actions: readonly AppAction[]): Patterns | undefined {
    const endpoints = actions.filter(({ attributes }) => attributes.pattern !== undefined);
    return endpoints.length === 0 ? undefined : new Patterns(endpoints);
  }

  private constructor(endpoints: AppAction[]) {
    // Of endpoints with one shape, those that ask more of a request are tried first.
    const rank = (action: AppAction): number =>
      (isConditional(action) ? 0 : 3) + (action.attributes.methods ? Number(action.serves('GET')) : 2);
    this.#endpoints = endpoints.toSorted((one, other) => rank(one) - rank(other));
    const named = endpoints.flatMap(matchedMethods);
    this.#methods = [...new Set(named.includes('GET') ? [...named, 'HEAD'] : named)];
    const byShape = new Map<string, AppAction[]>();
    for (const endpoint of endpoints) {
      for (const shape of this.#read(endpoint).keys()) {
        const rivals = byShape.get(shape) ?? [];
        for (const rival of rivals) refuseDuplicate(endpoint, rival);
        byShape.set(shape, [...rivals, endpoint]);
      }
    }
    if (!compilesOnDemand) for (const method of [...this.#methods, '*']) this.#router(method);
  }

  /** The most specific endpoint for the method whose conditions hold. */
  match(
    method: string,
    segments: readonly string[],
    holds: (action: AppAction) => boolean,
  ): { endpoint: AppAction; captures: (string | undefined)[] } | undefined {
    const router = this.#router(this.#methods.includes(method) ? method : '*');
    const found = router.findAccepted(segments, (rivals) => rivals.some(holds));
    if (found === undefined) return undefined;
    const { store: rivals, params } = found;
    const endpoint = rivals.find(holds)!;
    // The tree has the pattern of the first rival, whose captures may have other names.
    const values = rivals[0]!.captureNames.map((name) => params[name!]);
    return { endpoint, captures: endpoint.captureNames.map((_, index) => values[index]) };
  }

  allow(segments: readonly string[], holds: (action: AppAction) => boolean): string[] {
    return this.#methods.filter((method) => this.match(method, segments, holds) !== undefined);
  }

  table(): Table {
    const rows = this.#endpoints.map(({ attributes, methods, privatePath }) => [
      attributes.pattern!,
      `${methods ? `${methods.join(', ')} ` : ''}${privatePath}`,
    ]);
    rows.sort(([one], [other]) => Number(one! > other!) - Number(one! < other!));
    return { title: 'Loaded Pattern actions', headers: ['Pattern', 'Private'], rows };
  }

  #router(method: string): Router<AppAction[]> {
    let router = this.#routers.get(method);
    if (router !== undefined) return router;
    this.#routers.set(method, (router = new Router()));
    const byShape = new Map<string, AppAction[]>();
    for (const endpoint of this.#endpoints) {
      if (endpoint.attributes.methods && !endpoint.serves(method)) continue;
      for (const [shape, pattern] of this.#shapes.get(endpoint)!) {
        const rivals = byShape.get(shape) ?? [];
        if (rivals.push(endpoint) === 1) router.offer(pattern, rivals);
        byShape.set(shape, rivals);
      }
    }
    return router;
  }

  /** Checks an endpoint's pattern, and gives the endpoint the names of its captures. */
  #read(endpoint: AppAction): Map<string, string> {
    const pattern = endpoint.attributes.pattern!.replace(/^\/+/, '/').replace(/(?<=.)\/+$/, '');
    const alone = new Router<AppAction>();
    try {
      alone.add(pattern, endpoint);
    } catch (thrown) {
      if (thrown instanceof ChainringError) throw thrown;
      throw badPattern(endpoint, (thrown as Error).message);
    }
    const { params } = alone.routes[0]!;
    const stray = params.find(
      (name, index) => params.indexOf(name) !== index || /^$|^__proto__$|\?/.test(name),
    );
    if (stray !== undefined) throw badPattern(endpoint, `The name "${stray}" is repeated, or is no name`);
    endpoint.captureNames = params;
    const shapes = new Map(alone.routes.map((route) => [route.pattern, route.path]));
    this.#shapes.set(endpoint, shapes);
    return shapes;
  }
}

function isConditional({ attributes }: AppAction): boolean {
  return (attributes.consumes ?? attributes.scheme) !== undefined;
}

/** A method map takes the path for all methods, so only the attribute counts. */
function matchedMethods({ attributes }: AppAction): string[] {
  return attributes.methods?.map((method) => method.toUpperCase()) ?? [];
}

function refuseDuplicate(endpoint: AppAction, rival: AppAction): void {
  const conditions = ({ attributes }: AppAction): string =>
    JSON.stringify([attributes.consumes, attributes.scheme]);
  const [own, others] = [matchedMethods(endpoint), matchedMethods(rival)];
  const overlap = own.length + others.length === 0 || own.some((method) => others.includes(method));
  if (!overlap || conditions(endpoint) !== conditions(rival)) return;
  throw new ChainringError(
    'CHAINRING_DUPLICATE_PATTERN',
    `${endpoint.privatePath} (${endpoint.attributes.pattern}) takes the same requests as ${rival.privatePath} (${rival.source}).`,
    { source: endpoint.source, remedy: 'Change the pattern or the methods of one of them.' },
  );
}

function badPattern({ privatePath, attributes, source }: AppAction, problem: string): ChainringError {
  return new ChainringError(
    'CHAINRING_BAD_PATTERN',
    `${privatePath} has the pattern ${attributes.pattern}. ${problem.replace(/[.!]$/, '')}.`,
    { source, remedy: "Write one such as '/img/:name.:ext', '/post/:id(^\\\\d+$)' or '/files/*'." },
  );
}
