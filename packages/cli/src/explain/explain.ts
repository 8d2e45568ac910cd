import type { ActionInfo, App } from '@chainring/core';
import type { AskedRequest } from '../command/request.js';
import { mountName, routeOf, serves, type AppAction, type Route } from '../routes/routes.js';
import { losingPatterns } from './patterns.js';

/** An action that will run. */
export interface Step {
  readonly kind: ActionInfo['kind'];
  /** Set for a link that is a guard. */
  readonly guard?: true;
  readonly action: string;
  readonly source: string;
  /** What it takes from the path, as text. `null`: a group that took no part. */
  readonly takes: readonly { readonly name: string | null; readonly value: string | null }[];
  /** The `consumes` and `scheme` that it asks for, in words. */
  readonly needs: readonly string[];
}

/** A route that did not get the request. */
export interface Loser extends Route {
  readonly reason: string;
}

/** What an app would do with a request, for `chainring explain` and the inspector. */
export interface Account {
  readonly method: string;
  readonly url: string;
  readonly result: 'match' | 'mount' | 'notFound' | 'methodNotAllowed' | 'unsupportedType' | 'badPath';
  readonly summary: string;
  readonly winner: (Route & { readonly reason: string }) | null;
  /** The name of the mount that takes it. */
  readonly mount: string | null;
  readonly captures: readonly (string | null)[];
  readonly args: readonly string[];
  readonly allow: readonly string[];
  /** In the order of the dispatch cycle. */
  readonly runs: readonly Step[];
  readonly losers: readonly Loser[];
  /** Says how many more there are, if the list was cut. */
  readonly omitted: string | null;
}

type Routing = ReturnType<App['route']>;
type Verdict = Pick<Account, 'result' | 'summary'> & Partial<Account>;

export function explain(app: App, request: AskedRequest): Account {
  const { method, target: url, ...facts } = request;
  const target = belowBase(url, app.basePath);
  const routing = app.route(method, target, facts);
  const { candidates, text } = routing.explain();
  const losers = candidates
    .filter(({ won }) => !won || routing.kind === 'mount')
    .map(({ chain, reason, won }) => ({
      ...routeOf(chain.at(-1)!),
      reason: won ? 'It fits, but a mount takes the request before any chain is tried.' : reason,
    }));
  const patterns = losingPatterns(app, { ...request, target }, routing);
  // The dispatcher counts what fits without them.
  const reason = candidates
    .find(({ won }) => won)
    ?.reason.replace(/\.$/, patterns.length > 0 ? ', patterns aside.' : '.');
  const omitted = /^Left out: .*$/m.exec(text)?.[0] ?? null;
  const blank = { winner: null, mount: null, captures: [], args: [], allow: [], runs: [] };
  const verdict =
    routing.kind === 'match'
      ? matched(app, method, routing, reason)
      : missed(routing, app.route(method, target, { ...facts, contentType: undefined }));
  return {
    method,
    url,
    ...blank,
    ...verdict,
    summary: `${method} ${url} ${verdict.summary}`,
    losers: [...losers, ...patterns],
    omitted,
  };
}

/** A URL may be given as the client has it or, as the tables have it, without the base path. */
function belowBase(target: string, basePath: string): string {
  const rest = target.slice(basePath.length);
  if (basePath === '' || !target.startsWith(basePath) || !/^($|[/?])/.test(rest)) return target;
  return rest.startsWith('/') ? rest : `/${rest}`;
}

function matched(
  app: App,
  method: string,
  routing: Routing & { kind: 'match' },
  reason: string | undefined,
): Verdict {
  const { endpoint } = routing;
  const args = routing.args.map(String);
  const actions = new Map<ActionInfo, AppAction>(
    app.dispatcher.actions.map((action) => [action.data, action]),
  );
  const captures = routing.captures.map((value) => value ?? null);
  const left = [...captures];
  const stepOf = (action: ActionInfo): Step => {
    const isLink = action.kind === 'link';
    const values = isLink ? left.splice(0, actions.get(action)!.constraints.length) : [];
    if (action === endpoint) values.push(...left, ...args);
    const { consumes, scheme } = action.attributes;
    return {
      kind: action.kind,
      ...(action.guard && { guard: true }),
      action: action.privatePath,
      source: action.source,
      takes: values.map((value, at) => ({ name: action.captureNames[at] ?? null, value })),
      needs: [
        ...(scheme ? [scheme] : []),
        ...(consumes ? [`a body of ${[consumes].flat().join(' or ')}`] : []),
      ],
    };
  };
  const { begin, autos, end } = endpoint.hooks;
  const runs = [begin, ...autos, ...endpoint.links, endpoint, end].flatMap((one) => (one ? stepOf(one) : []));
  const winner = {
    ...routeOf(actions.get(endpoint)!),
    reason: reason ?? 'No chain fits, and it is the best pattern that does.',
  };
  const found = { winner, captures, args, runs };
  if (serves(endpoint.methods, method))
    return { ...found, result: 'match', summary: `goes to ${endpoint.privatePath}.` };
  const allow = endpoint.methods!;
  const summary = `reaches ${endpoint.privatePath}, whose method map has only ${allow.join(', ')}.`;
  return { ...found, result: 'methodNotAllowed', summary, allow };
}

function missed(routing: Exclude<Routing, { kind: 'match' }>, anyType: Routing): Verdict {
  if (anyType.kind === 'match') {
    return {
      result: 'unsupportedType',
      summary: `has a body type that ${anyType.endpoint.privatePath} does not take (415).`,
    };
  }
  switch (routing.kind) {
    case 'mount':
      return {
        result: 'mount',
        mount: mountName(routing.name),
        summary: `is handed to ${mountName(routing.name)}.`,
      };
    case 'notFound':
      return { result: 'notFound', summary: 'is not found (404): no route fits.' };
    case 'badPath':
      return { result: 'badPath', summary: `is refused (${routing.limit ? 414 : 400}). ${routing.reason}` };
    case 'methodNotAllowed': {
      const allow = [...new Set(routing.allow)];
      return {
        result: 'methodNotAllowed',
        summary: `has the wrong method: the path allows ${allow.join(', ')}.`,
        allow,
      };
    }
  }
}
