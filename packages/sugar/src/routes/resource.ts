import { isDeepStrictEqual } from 'node:util';
import type { Attributes } from '@chainring/core';
import { badDeclaration } from '../declare/errors.js';
import { underNearestRoot } from '../declare/root.js';
import type { CoreEndpoint, CoreMethodMap, Scope } from '../declare/scope.js';
import { countOf, lastSegment, type Settings } from '../declare/settings.js';
import type { CoreHandler, Running } from '../request/running.js';

const METHOD_OF = { get: 'GET', getHtml: 'GET', post: 'POST', put: 'PUT', patch: 'PATCH', del: 'DELETE' };
const HTML = ['text/html', 'application/xhtml+xml'];

export type VerbName = keyof typeof METHOD_OF;
type Handlers = Partial<Record<VerbName, CoreHandler>>;

/** All the verbs of one path, as one endpoint with a method map. */
interface Resource {
  readonly endpoint: CoreEndpoint;
  readonly args: Attributes['args'];
  /** Its attributes, but for those that make its path. */
  readonly others: Attributes;
  readonly handlers: Handlers;
}

/** By controller, and then by parent and path part. Those in one list differ in their args. */
const resources = new WeakMap<Scope, Map<string, Resource[]>>();

export function addToResource(
  scope: Scope,
  verb: VerbName,
  path: string,
  settings: Settings,
  handler: CoreHandler,
): CoreEndpoint {
  const { name, chained: given, pathPart = path.replace(/^\/+|\/+$/g, ''), args = 0, ...others } = settings;
  const chained = given === undefined ? scope.chained : scope.parent(given);
  const siblings = resourcesAt(scope, JSON.stringify([chained && scope.pathOf(chained), pathPart]));
  const held = siblings.find((resource) => isDeepStrictEqual(resource.args, args));
  if (held !== undefined) return join(held, verb, name, others, handler);

  // Declared on its parent where that is at hand, so that a loop can give each entity the same names.
  const on = chained === undefined ? undefined : scope.ownLink(chained);
  const parent = on ? {} : chained === undefined ? underNearestRoot(scope) : { chained };
  const stem = lastSegment(path) || 'index';
  const stems =
    on || chained === undefined ? [stem] : [stem, `${lastSegment(scope.pathOf(chained))}.${stem}`];
  const names = [...stems, ...stems.map((one) => `${one}:${countOf(args)}`)];

  const handlers = { [verb]: handler };
  const endpoint = scope.endpoint(
    name ?? names.find((one) => !scope.isTaken(one, on)) ?? stem,
    { ...others, ...parent, pathPart, args },
    methodMapFor(verb, handlers),
    on,
  );
  siblings.push({ endpoint, args, others, handlers });
  return endpoint;
}

function resourcesAt(scope: Scope, place: string): Resource[] {
  const byPlace = resources.get(scope) ?? new Map<string, Resource[]>();
  const found = byPlace.get(place) ?? [];
  resources.set(scope, byPlace.set(place, found));
  return found;
}

function join(
  { endpoint, handlers, others }: Resource,
  verb: VerbName,
  name: string | undefined,
  attributes: Attributes,
  handler: CoreHandler,
): CoreEndpoint {
  const resource = `${endpoint.privatePath} (${endpoint.source})`;
  if (handlers[verb] !== undefined) {
    throw badDeclaration(`${resource} already has a \`${verb}\`.`, 'Remove one, or give it another path.');
  }
  // Dropping a verb's `body` or `scheme` would leave it unguarded.
  if (!isDeepStrictEqual(attributes, others) || (name ?? endpoint.name) !== endpoint.name) {
    throw badDeclaration(
      `This \`${verb}\` joins ${resource}, but has another name or other attributes.`,
      "Give every verb of a path the same, or declare them with core's verbs, as in link.put('index', { body }, handler).",
    );
  }
  const served = METHOD_OF[verb] === 'GET' && (handlers.get ?? handlers.getHtml) !== undefined;
  handlers[verb] = handler;
  if (!served) endpoint.addMethods(methodMapFor(verb, handlers));
  return endpoint;
}

function methodMapFor(verb: VerbName, handlers: Handlers): CoreMethodMap {
  const method = METHOD_OF[verb];
  return { [method]: method === 'GET' ? (c) => chooseGet(c, handlers)(c) : handlers[verb]! };
}

function chooseGet(c: Running, { get, getHtml }: Handlers): CoreHandler {
  if (getHtml === undefined) return get!;
  if (get === undefined) return c.req.accepts(...HTML) ? getHtml : c.fail(406, 'This URL serves only HTML.');
  // JSON stands first, so that a client that takes anything, as curl and fetch do, is no browser.
  return HTML.includes(c.req.accepts('application/json', ...HTML) ?? '') ? getHtml : get;
}
