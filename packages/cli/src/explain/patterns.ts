// The dispatcher does not see `pattern` endpoints, so its account never says why one lost.
import type { App } from '@chainring/core';
import { replicaOf } from '../check/replica.js';
import type { AskedRequest } from '../command/request.js';
import { isRouted, kindOf, routeOf, serves, type AppAction } from '../routes/routes.js';
import type { Loser } from './explain.js';

/** Each pattern has a method of its own in the probe, so the `allow` of one look-up lists all that fit a path. */
const probes = new WeakMap<App, App>();
const methodAt = (place: number): string => `P${place}`;

/** The patterns that fit the request's path and did not get it. */
export function losingPatterns(app: App, request: AskedRequest, routing: ReturnType<App['route']>): Loser[] {
  const patterns = app.dispatcher.actions.filter(
    (action) => isRouted(action) && kindOf(action) === 'pattern',
  );
  if (patterns.length === 0) return [];
  if (!probes.has(app)) probes.set(app, probeOf(patterns));
  const { method, target, ...facts } = request;
  const fitting = (given: typeof facts): ReadonlySet<string> => {
    const found = probes.get(app)!.route('NONE', target, given);
    return new Set(found.kind === 'methodNotAllowed' ? found.allow : []);
  };
  const [byPath, byConditions] = [fitting({}), fitting(facts)];
  const winner = routing.kind === 'match' ? routing.endpoint : undefined;

  const reasonFor = ({ data }: AppAction, place: number): string => {
    const methods = data.attributes.methods?.map((one) => one.toUpperCase());
    if (!serves(methods, method))
      return `It does not fit: it accepts only ${methods!.join(', ')}, not ${method}.`;
    if (!byConditions.has(methodAt(place)))
      return 'It does not fit: its `consumes` or `scheme` does not hold.';
    if (winner === undefined) return 'It fits, but a mount takes the request before any pattern is tried.';
    return winner.attributes.pattern === undefined
      ? 'It fits, but patterns are tried after chains, `path` and `regex` endpoints.'
      : `It fits, but ${winner.privatePath} is more specific.`;
  };
  return patterns.flatMap((action, place) =>
    action.data === winner || !byPath.has(methodAt(place))
      ? []
      : { ...routeOf(action), reason: reasonFor(action, place) },
  );
}

function probeOf(patterns: readonly AppAction[]): App {
  const graph = patterns.map(({ data: { privatePath, attributes } }, place) => {
    const { pattern, consumes, scheme } = attributes;
    return {
      kind: 'pattern' as const,
      name: privatePath,
      pattern: pattern!,
      methods: [methodAt(place)],
      consumes,
      scheme,
    };
  });
  return replicaOf(graph, () => {
    throw new Error('A pattern has no constraint.');
  });
}
