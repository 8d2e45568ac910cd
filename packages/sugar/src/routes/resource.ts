import { isDeepStrictEqual } from 'node:util';
import type { Attributes } from '@chainring/core';
import { badDeclaration } from '../declare/errors.js';
import type { CoreEndpoint, CoreMethodMap } from '../declare/scope.js';
import { withRouting } from '../declare/settings.js';
import { hasBefore, type CoreHandler, type Running } from '../request/running.js';

const METHOD_OF = { get: 'GET', getHtml: 'GET', post: 'POST', put: 'PUT', patch: 'PATCH', del: 'DELETE' };
const HTML = ['text/html', 'application/xhtml+xml'];

export type VerbName = keyof typeof METHOD_OF;
type Handlers = Partial<Record<VerbName, CoreHandler>>;

/** Declares an endpoint with the resource's name and path. */
type Declare = (attributes: Attributes, handler: CoreHandler | CoreMethodMap) => CoreEndpoint;

interface Served {
  readonly endpoint: CoreEndpoint;
  /** Its attributes, but for those that make its path. */
  readonly attributes: Attributes;
}

/**
 * All the verbs of one path: one endpoint with a method map. Attributes belong to an endpoint, so a verb whose
 * attributes differ gets an endpoint to itself, under the same private path, as core's verbs do.
 */
export class Resource {
  readonly #handlers: Handlers = {};
  readonly #byMethod = new Map<string, Served>();
  #map: Served | undefined;

  constructor(
    readonly name: string,
    readonly args: Attributes['args'],
    private readonly declare: Declare,
  ) {}

  add(verb: VerbName, attributes: Attributes, handler: CoreHandler): CoreEndpoint {
    const method = METHOD_OF[verb];
    const held = this.#byMethod.get(method);
    if (held !== undefined) this.#requireRoom(held, verb, attributes);
    this.#handlers[verb] = handler;
    const answer: CoreHandler = method === 'GET' ? (c) => chooseGet(c, this.#handlers)(c) : handler;
    const served = held ?? this.#serve(method, attributes, answer);
    this.#byMethod.set(method, served);
    if (held === undefined && method === 'GET') this.#warnIfBeforeIsSkipped(served.endpoint);
    return served.endpoint;
  }

  /** Warns when a verb's schema takes it out from behind the `before` that it shared, which may be the only check. */
  #warnIfBeforeIsSkipped(reading: CoreEndpoint): void {
    reading.onStart((_action, _app, warn) => {
      if (!hasBefore(reading)) return;
      for (const [method, { endpoint }] of this.#byMethod) {
        if (hasBefore(endpoint)) continue;
        warn({
          code: 'CHAINRING_BEFORE_SKIPPED',
          message: `The \`before\` of GET ${reading.privatePath} (${reading.source}) will not run for ${method} (${endpoint.source}), which is an endpoint of its own.`,
          remedy: `Move a check into a guard above both, or give ${method} a \`before\` too, if only an empty one.`,
        });
      }
    });
  }

  #requireRoom({ endpoint, attributes }: Served, verb: VerbName, given: Attributes): void {
    const resource = `${endpoint.privatePath} (${endpoint.source})`;
    if (this.#handlers[verb] !== undefined) {
      throw badDeclaration(`${resource} already has a \`${verb}\`.`, 'Remove one, or give it another path.');
    }
    if (!isDeepStrictEqual(given, attributes)) {
      throw badDeclaration(
        `This \`${verb}\` shares the GET of ${resource}, but has other attributes.`,
        'Give `get` and `getHtml` the same.',
      );
    }
  }

  #serve(method: string, attributes: Attributes, handler: CoreHandler): Served {
    // Keeps a DELETE with a `body` out of the method map, which would not check that body.
    const fitsMap = method !== 'DELETE' || attributes.body === undefined;
    if (fitsMap && this.#map === undefined) {
      const locate = (): { methods?: string[] } => this.#methodsOfMap();
      const endpoint = this.declare(withRouting(attributes, { locate }), { [method]: handler });
      return (this.#map = { endpoint, attributes });
    }
    if (fitsMap && isDeepStrictEqual(attributes, this.#map?.attributes)) {
      this.#map!.endpoint.addMethods({ [method]: handler });
      return this.#map!;
    }
    return { endpoint: this.declare({ ...attributes, methods: [method] }, handler), attributes };
  }

  /** Alone, the map takes every method and answers 405 itself. Beside other endpoints it matches only its own. */
  #methodsOfMap(): { methods?: string[] } {
    const methods = [...this.#byMethod].flatMap(([method, served]) => (served === this.#map ? method : []));
    return methods.length === this.#byMethod.size ? {} : { methods };
  }
}

function chooseGet(c: Running, { get, getHtml }: Handlers): CoreHandler {
  if (getHtml === undefined) return get!;
  if (get === undefined) return c.req.accepts(...HTML) ? getHtml : c.fail(406, 'This URL serves only HTML.');
  // JSON stands first, so that a client that takes anything, as curl and fetch do, is no browser.
  return HTML.includes(c.req.accepts('application/json', ...HTML) ?? '') ? getHtml : get;
}
