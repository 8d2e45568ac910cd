import type { App } from '@chainring/core';
import { ChainringError, type Problem } from '@chainring/dispatcher';
import { serves, titleOf, type Route } from '../routes/routes.js';

const MOST_NAMED = 8;

/** The routes that lack one of the links: as problems, unless they are allowed by name. */
export function requireLinks(
  app: App,
  routes: readonly Route[],
  givenLinks: readonly string[],
  givenNames: readonly string[],
): { problems: Problem[]; allowed: Route[] } {
  const [links, names] = [listed(givenLinks), listed(givenNames)];
  const known = app.actions.filter(({ kind }) => kind === 'link').map(({ privatePath }) => privatePath);
  const stray = links.find((link) => !known.includes(link));
  if (stray !== undefined) throw unknownName(`--require names ${stray}, which is no link`, stray, known);
  const unknown = names.find((name) => !routes.some((route) => isNamed(route, name)));
  if (unknown !== undefined) {
    const endpoints = routes.map(({ endpoint }) => endpoint);
    throw unknownName(`--allow names ${unknown}, which is no endpoint or mount`, unknown, endpoints);
  }

  const missingFrom = (route: Route): string[] => links.filter((link) => !route.links.includes(link));
  const open = routes.filter((route) => missingFrom(route).length > 0);
  const allowed = open.filter((route) => isAllowed(route, names));
  const errors = open
    .filter((route) => !allowed.includes(route))
    .map((route) => unguarded(route, missingFrom(route)));
  const needless = names.filter((name) => !open.some((route) => isNamed(route, name)));
  const warnings = needless.map((name): Problem => ({
    severity: 'warning',
    code: 'CHAINRING_NEEDLESS_ALLOW',
    message: `${name} is allowed by name, but passes through ${links.join(' and ')}.`,
    actions: [name],
    remedy: 'Take it out of --allow, or nothing will tell you if it loses the link.',
  }));
  return { problems: [...errors, ...warnings], allowed };
}

/** Names may also be joined by commas. */
function listed(given: readonly string[]): string[] {
  return given.flatMap((one) => one.split(/,\s*(?=\/|mount:|[A-Z-]+ \/)/));
}

/** A name is a private path, perhaps after one method. */
function isNamed({ endpoint, methods }: Route, name: string): boolean {
  const [, method, path] = /^([A-Z-]+) (.*)$/s.exec(name) ?? [];
  return name === endpoint || (path === endpoint && serves(methods, method!));
}

/** Allowing `GET /posts` must not let the POST of the same endpoint through. */
function isAllowed({ endpoint, methods }: Route, names: readonly string[]): boolean {
  return (
    names.includes(endpoint) || (methods?.every((method) => names.includes(`${method} ${endpoint}`)) ?? false)
  );
}

function unguarded(route: Route, missing: readonly string[]): Problem {
  const { kind, endpoint, methods, source } = route;
  // The private path alone would also allow the other verbs that share it.
  const name = methods?.length === 1 ? `"${methods[0]} ${endpoint}"` : endpoint;
  return {
    severity: 'error',
    code: 'CHAINRING_LINK_REQUIRED',
    message: `${endpoint} (${titleOf(route)}${source ? `, ${source}` : ''}) does not pass through ${missing.join(' or ')}.`,
    actions: [endpoint],
    remedy: `${kind === 'chain' ? 'Chain it below that link' : `A ${kind} runs no link: make it a chain`}, or pass --allow ${name}.`,
  };
}

function unknownName(problem: string, name: string, known: readonly string[]): ChainringError {
  const pairs = name.toLowerCase().match(/../g) ?? [];
  const likeness = (other: string): number =>
    pairs.filter((pair) => other.toLowerCase().includes(pair)).length - other.length / 1000;
  const nearest = [...new Set(known)]
    .sort((one, other) => likeness(other) - likeness(one))
    .slice(0, MOST_NAMED);
  return new ChainringError('CHAINRING_USAGE', `${problem} of this app.`, {
    remedy:
      nearest.length > 0
        ? `Give a private path. The nearest are ${nearest.join(', ')}.`
        : 'The app has none.',
  });
}
