import {
  readPath,
  type Action,
  type BadPath,
  type Explanation,
  type Match,
  type Problem,
  type Table,
} from '@chainring/dispatcher';
import { NO_SEGMENTS } from '../dispatch/segments.js';
import type { AppAction } from '../graph/app-action.js';
import { refusalByConditions, type Conditions } from '../graph/conditions.js';
import type { Graph } from '../graph/graph.js';
import { HttpError } from '../http/http-error.js';
import { allowHeader, methodNotAllowed } from '../http/methods.js';
import { targetTooLong } from '../http/target.js';
import type { HttpRequest } from '../request/http-request.js';
import type { ActionInfo } from '../types/action-info.js';
import type { RequestFacts, Routing } from '../types/app.js';
import type { Segments } from '../types/captures.js';
import type { Plugin } from '../types/plugin.js';
import type { Mount } from './mount.js';
import { Mounts } from './mounts.js';
import { Patterns } from './patterns.js';
import { shadowedByMounts } from './shadows.js';
import { tablesOf } from './tables.js';

/** Whether an action's `consumes` and `scheme` hold for the request in hand. */
type Holds = (action: AppAction) => boolean;

/** The dispatcher's match, with only what is needed of a chain, so that a pattern can give one too. */
interface Matched {
  readonly kind: 'match';
  readonly chain: readonly Pick<Action<AppAction>, 'data'>[];
  readonly captures: Segments;
  readonly args: Segments;
}

type Missed = Exclude<Match, { kind: 'match' }>;

/** Where a request goes. */
export type Destination =
  | Matched
  | { readonly kind: 'mount'; readonly mount: Mount }
  /** An OPTIONS request that no endpoint takes is told the methods that some do. */
  | { readonly kind: 'options'; readonly allow: string }
  | { readonly kind: 'refused'; readonly error: HttpError };

interface PathLimits {
  readonly targetLength: number;
  readonly segments: number;
}

const ALWAYS: Holds = () => true;

export function endpointOf({ chain }: Matched): AppAction {
  return chain[chain.length - 1]!.data;
}

/** All that can serve a URL of one app, in the order tried: mounts, chains, patterns, and the mount at `/`. */
export class Routes {
  // Each of these is absent in an app that does not use it.
  readonly mounts: Mounts | undefined;
  readonly #patterns: Patterns | undefined;
  readonly #graph: Graph;
  readonly #limits: PathLimits;
  /** Whether any action has `consumes` or `scheme`. */
  readonly #conditional: boolean;

  constructor(graph: Graph, plugins: readonly Plugin[], limits: PathLimits) {
    this.#graph = graph;
    this.#limits = limits;
    this.mounts = Mounts.of(plugins);
    this.#patterns = Patterns.of(graph.actions);
    this.#conditional = graph.actions.some(
      ({ attributes }) => (attributes.consumes ?? attributes.scheme) !== undefined,
    );
  }

  /** It throws if a mount takes all of an endpoint's URLs. */
  problems(): Problem[] {
    return this.mounts ? shadowedByMounts(this.#graph, this.mounts.all) : [];
  }

  /** `isApp` tells a mounted Chainring app from other handlers. */
  tables(isApp: (handler: unknown) => boolean): Table[] {
    const tables = [...tablesOf(this.#graph), this.#patterns?.table(), this.mounts?.table(isApp)];
    return tables.flatMap((table) => (table?.rows.length ? [table] : []));
  }

  find(req: HttpRequest): Destination {
    const mount = this.mounts && this.#mountFor(req.target, req.host);
    if (mount !== undefined) return { kind: 'mount', mount };
    const found = this.#lookUp(req.method, req.target, this.#conditional ? conditionsOf(req) : undefined);
    return found.kind === 'match' ? found : this.#miss(req, found);
  }

  /**
   * What would serve a request with this method, whatever its content type: a mount or one endpoint. If no endpoint
   * takes the method, these are the ones that take others at that URL.
   */
  findAhead(req: HttpRequest, method: string): { endpoints: AppAction[]; mount?: Mount | undefined } {
    const mount = this.mounts && this.#mountFor(req.target, req.host);
    if (mount !== undefined) return { endpoints: [], mount };
    const lookUp = (one: string): Matched | Missed => this.#lookUp(one, req.target, schemeOf(req));
    const found = lookUp(method);
    if (found.kind === 'notFound') return { endpoints: [], mount: this.mounts?.fallback };
    const all = found.kind === 'methodNotAllowed' ? found.allow.map(lookUp) : [found];
    return { endpoints: all.flatMap((one) => (one.kind === 'match' ? [endpointOf(one)] : [])) };
  }

  /** `app.route`: the look-ups of a request, with no request. */
  describe(method: string, target: string, { host = '', scheme, contentType }: RequestFacts): Routing {
    const holds: Holds = ({ attributes }) => {
      const asked = scheme ?? attributes.scheme;
      if (contentType === undefined) return asked === (attributes.scheme ?? asked);
      return refusalByConditions(attributes, { scheme: asked, header: () => contentType }) === undefined;
    };
    const explain = (): Explanation<ActionInfo> =>
      this.#graph.dispatcher.explain(method, target, forDispatcher(holds));

    const mount = this.mounts && this.#mountFor(target, host);
    if (mount !== undefined) return { kind: 'mount', name: mount.name, explain };
    const found = this.#lookUp(method, target, holds);
    if (found.kind === 'match') {
      return {
        kind: 'match',
        endpoint: endpointOf(found),
        captures: found.captures,
        args: found.args,
        explain,
      };
    }
    const fallback = found.kind === 'notFound' ? this.mounts?.fallback : undefined;
    return fallback ? { kind: 'mount', name: fallback.name, explain } : { ...found, explain };
  }

  #lookUp(method: string, target: string, holds: Holds | undefined): Matched | Missed {
    const patterns = this.#patterns;
    const match = this.#graph.dispatcher.match(method, target, holds && forDispatcher(holds));
    if (patterns === undefined || match.kind === 'match' || match.kind === 'badPath') return match;
    const segments = this.#segmentsOf(target)!;
    const found = patterns.match(method, segments, holds ?? ALWAYS);
    if (found !== undefined) {
      return {
        kind: 'match',
        chain: [{ data: found.endpoint }],
        captures: found.captures,
        args: NO_SEGMENTS,
      };
    }
    const allow = patterns.allow(segments, holds ?? ALWAYS);
    if (allow.length === 0) return match;
    return {
      kind: 'methodNotAllowed',
      allow: match.kind === 'notFound' ? allow : [...match.allow, ...allow],
    };
  }

  #miss(req: HttpRequest, missed: Missed): Destination {
    // If only the body's type stood in the way, the answer is 415; and the type does not alter what is allowed.
    const anyType = this.#conditional ? this.#lookUp(req.method, req.target, schemeOf(req)) : missed;
    switch (anyType.kind) {
      case 'match': {
        const endpoint = endpointOf(anyType);
        const refusals = [...endpoint.links, endpoint].map(({ attributes }) =>
          refusalByConditions(attributes, req),
        );
        return { kind: 'refused', error: refusals.find((one) => one !== undefined) ?? new HttpError(404) };
      }
      case 'badPath':
        return { kind: 'refused', error: badPath(this.#limits, anyType) };
      case 'notFound': {
        const mount = this.mounts?.fallback;
        return mount ? { kind: 'mount', mount } : { kind: 'refused', error: new HttpError(404) };
      }
      case 'methodNotAllowed': {
        const allow = allowHeader(anyType.allow);
        if (req.method === 'OPTIONS') return { kind: 'options', allow };
        return { kind: 'refused', error: methodNotAllowed(req.method, allow) };
      }
    }
  }

  #mountFor(target: string, host: string): Mount | undefined {
    const segments = this.#segmentsOf(target);
    return segments && this.mounts!.find(segments, host);
  }

  /** Nothing for a bad path, which the dispatcher then refuses. */
  #segmentsOf(target: string): string[] | undefined {
    const { targetLength, segments } = this.#limits;
    const path = readPath(target, { maxPathLength: targetLength, maxSegments: segments });
    return path.kind === 'path' ? path.segments : undefined;
  }
}

// These closures are made in functions of their own: written in place, they would cost every request a scope.
function conditionsOf(req: Conditions): Holds {
  return ({ attributes }) => refusalByConditions(attributes, req) === undefined;
}

function schemeOf(req: Conditions): Holds {
  return ({ attributes }) => attributes.scheme === undefined || attributes.scheme === req.scheme;
}

function forDispatcher(holds: Holds): (action: Action<AppAction>) => boolean {
  return ({ data }) => holds(data);
}

function badPath(limits: PathLimits, { limit, reason }: BadPath): HttpError {
  if (limit === undefined) return new HttpError(400, reason, { code: 'CHAINRING_BAD_PATH' });
  if (limit === 'maxPathLength') return targetTooLong(limits.targetLength);
  return new HttpError(414, `The path has more segments than limits.segments (${limits.segments}).`, {
    code: 'CHAINRING_TARGET_TOO_LONG',
  });
}
