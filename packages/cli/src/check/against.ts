import type { App } from '@chainring/core';
import type { Problem } from '@chainring/dispatcher';
import { mountName, serves } from '../routes/routes.js';
import { badRoutesFile, graphOf, readSavedRoutes, type SavedNode } from '../routes/saved.js';
import { slotOf, type SavedConstraint, type Slot } from '../routes/saved-constraints.js';
import { chainOf, factsToTry, methodsToTry, pathsToTry, type Facts } from './probes.js';
import { replicaOf } from './replica.js';

type Routing = ReturnType<App['route']>;

/** What happened to a request that used to be served. */
interface Change {
  readonly code: string;
  readonly what: string;
  readonly now?: string;
}

interface Finding extends Change {
  readonly methods: Set<string>;
  readonly url: string;
}

const REMEDY = 'Undo that or, if it is meant, save the routes again with `chainring routes --json`.';

/** Puts the same requests to the saved graph and to the app, and reports those that are now served otherwise. */
export function changesSince(file: string, app: App): Problem[] {
  const { graph: before, basePath } = readSavedRoutes(file);
  const after = graphOf(app);
  const slotFor = slotsOf(app);
  let replica: App, paths: Set<string>;
  try {
    paths = pathsToTry(before, after, slotFor);
    replica = replicaOf(before, slotFor);
  } catch (thrown) {
    throw badRoutesFile(file, `is damaged: ${(thrown as Error).message.split('\n')[0]!.replace(/\.$/, '')}`);
  }

  const methods = methodsToTry([...before, ...after]);
  const allFacts = factsToTry([...before, ...after]);
  const linksOf = new Map(before.map((node) => [node, chainOf(before, node).slice(0, -1)]));
  const findings = new Map<SavedNode, Map<string, Finding>>();
  for (const facts of allFacts) {
    for (const path of paths) {
      for (const method of methods) {
        const node = nodeFor(replica.route(method, path, facts), before);
        if (node === undefined || !serves(node.handles, method)) continue;
        const known = findings.get(node) ?? findings.set(node, new Map()).get(node)!;
        for (const change of compare(node.name, linksOf.get(node)!, method, app.route(method, path, facts))) {
          const url = urlOf(basePath + path, facts);
          const what = change.what + (facts.contentType ? ` for a body of ${facts.contentType}` : '');
          if (!known.has(change.what)) known.set(change.what, { ...change, what, url, methods: new Set() });
          if (known.get(change.what)!.url === url) known.get(change.what)!.methods.add(method);
        }
      }
    }
  }

  // An endpoint that could never win had no URL to lose.
  const dead = replica.check().flatMap(({ severity, actions }) => (severity === 'error' ? actions[0] : []));
  const problems = before.flatMap((node, place) => {
    if (node.kind === 'link') return [];
    const found = findings.get(node);
    if (found === undefined) return dead.includes(`/${place}`) ? [] : untried(node, before, after);
    return [...found.values()].map((finding) => problemOf(node, finding, methods.length));
  });
  if (basePath === app.basePath) return problems;
  const message = `Every URL has moved: the base path was "${basePath}", and is now "${app.basePath}".`;
  return [
    { severity: 'error', code: 'CHAINRING_URL_GONE', message, actions: [], remedy: REMEDY },
    ...problems,
  ];
}

/** One slot for each constraint, however often it is written. */
function slotsOf(app: App): (constraint: SavedConstraint) => Slot {
  const today = app.dispatcher.actions.flatMap(({ constraints }) => constraints);
  const slots = new Map<string, Slot>();
  return (saved) => {
    const key = JSON.stringify(saved);
    if (!slots.has(key)) {
      // Functions with no name of their own share one, so the likest is the one that agrees most.
      const answers = typeof saved === 'object' && 'accepts' in saved ? saved : undefined;
      const misses = ({ test }: (typeof today)[number]): number =>
        answers!.accepts.filter((one) => !test(one)).length +
        answers!.refuses.filter((one) => test(one)).length;
      const namesakes = [...new Set(today)].filter(({ name }) => name === answers?.name);
      slots.set(key, slotOf(saved, namesakes.sort((one, other) => misses(one) - misses(other))[0]));
    }
    return slots.get(key)!;
  };
}

function nodeFor(routing: Routing, graph: readonly SavedNode[]): SavedNode | undefined {
  if (routing.kind === 'match') return graph[Number(routing.endpoint.name)];
  return routing.kind === 'mount' ? graph.find(({ name }) => name === mountName(routing.name)) : undefined;
}

function compare(name: string, links: readonly SavedNode[], method: string, now: Routing): Change[] {
  if (now.kind === 'notFound' || now.kind === 'badPath')
    return [{ code: 'CHAINRING_URL_GONE', what: 'is gone' }];
  if (now.kind === 'methodNotAllowed' || (now.kind === 'match' && !serves(now.endpoint.methods, method))) {
    return [{ code: 'CHAINRING_METHOD_LOST', what: 'is now refused for its method (405)' }];
  }
  const endpoint = now.kind === 'match' ? now.endpoint : undefined;
  const reached = now.kind === 'match' ? now.endpoint.privatePath : mountName(now.name);
  const lost = links.flatMap((link) => {
    const kept = endpoint?.links.find(({ privatePath }) => privatePath === link.name);
    if (!link.guard) return kept ? [] : link.name;
    return kept?.guard ? [] : `the guard ${link.name}${kept ? ' (now a plain link)' : ''}`;
  });
  if (reached === name && lost.length === 0) return [];
  const where = endpoint ? `${reached} (${endpoint.source})` : reached;
  const moved = { code: 'CHAINRING_URL_MOVED', what: `now reaches ${where}`, now: reached };
  const unlinked = {
    code: 'CHAINRING_LINK_LOST',
    what: `no longer passes through ${lost.join(' or ')} on its way to ${where}`,
    now: reached,
  };
  return [...(reached === name ? [] : [moved]), ...(lost.length > 0 ? [unlinked] : [])];
}

function problemOf(
  { name }: SavedNode,
  { code, what, now, methods, url }: Finding,
  allMethods: number,
): Problem {
  const request = methods.size === allMethods ? url : `${[...methods].join(', ')} ${url}`;
  return {
    severity: 'error',
    code,
    message: `${request}, which ${name} served, ${what}.`,
    actions: [...new Set([name, now ?? name])],
    example: { method: [...methods][0]!, url },
    remedy: REMEDY,
  };
}

/** No URL could be made up for it, so its declarations are compared in their place. */
function untried(node: SavedNode, before: readonly SavedNode[], after: readonly SavedNode[]): Problem[] {
  const text = (graph: readonly SavedNode[], one: SavedNode): string =>
    JSON.stringify(chainOf(graph, one).map(({ parent, guard, ...rest }) => rest));
  // A link may become a guard, but not the reverse.
  const keepsGuards = (one: SavedNode): boolean =>
    chainOf(before, node).every(({ guard }, at) => !guard || chainOf(after, one)[at]!.guard);
  const unchanged = after.some(
    (one) => one.name === node.name && text(after, one) === text(before, node) && keepsGuards(one),
  );
  const actions = [node.name];
  const message = `No URL could be made up for ${node.name}, and its chain is ${unchanged ? 'as it was' : 'changed or gone'}.`;
  if (!unchanged)
    return [{ severity: 'error', code: 'CHAINRING_URL_GONE', message, actions, remedy: REMEDY }];
  const remedy =
    'A new route could take its URLs unnoticed. Give its constraints `examples`, and save again.';
  return [{ severity: 'warning', code: 'CHAINRING_ROUTE_UNTRIED', message, actions, remedy }];
}

function urlOf(path: string, { host, scheme }: Facts): string {
  return host === '' && scheme === 'http' ? path : `${scheme}://${host || 'localhost'}${path}`;
}
