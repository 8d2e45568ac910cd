import type { App } from '@chainring/core';
import { ChainringError, type Problem } from '@chainring/dispatcher';
import { serves, titleOf, type Route } from '../routes/routes.js';
import { below } from './below.js';

const MOST_NAMED = 8;

/** One `--require`, and the paths of its `--below`. With no path, it holds for the whole app. */
export interface Requirement {
  readonly links: readonly string[];
  readonly below: readonly string[];
}

/** Each route that it `covers` must pass through one of `anyOf`. */
interface Rule {
  readonly anyOf: readonly string[];
  readonly paths: readonly string[];
  readonly covers: (route: Route) => boolean;
}

/** The routes that lack a link required of them: as problems, unless they are allowed by name. */
export function requireLinks(
  app: App,
  routes: readonly Route[],
  requirements: readonly Requirement[],
  givenNames: readonly string[],
): { problems: Problem[]; allowed: Route[] } {
  const names = listed(givenNames);
  const rules = requirements.flatMap((requirement) => rulesOf(app, requirement));
  const unknown = names.find((name) => !routes.some((route) => isNamed(route, name)));
  if (unknown !== undefined) {
    const endpoints = routes.map(({ endpoint }) => endpoint);
    throw unknownName(`--allow names ${unknown}, which is no endpoint or mount`, unknown, endpoints);
  }

  const missingFrom = (route: Route): Rule[] =>
    rules.filter(({ anyOf, covers }) => covers(route) && !anyOf.some((link) => route.links.includes(link)));
  const open = routes.filter((route) => missingFrom(route).length > 0);
  const allowed = open.filter((route) => isAllowed(route, names));
  const errors = open
    .filter((route) => !allowed.includes(route))
    .map((route) => unguarded(route, missingFrom(route)));
  const needless = names.filter((name) => !open.some((route) => isNamed(route, name)));
  const whyNeedless = (name: string): string => {
    const met = rules.filter(({ covers }) => routes.some((route) => isNamed(route, name) && covers(route)));
    if (met.length === 0) return 'is not below a path of --below';
    return `passes through ${met.map(({ anyOf }) => anyOf.join(' or ')).join(' and ')}`;
  };
  const warnings = needless.map((name): Problem => ({
    severity: 'warning',
    code: 'CHAINRING_NEEDLESS_ALLOW',
    message: `${name} is allowed by name, but ${whyNeedless(name)}.`,
    actions: [name],
    remedy: 'Take it out of --allow, or nothing will tell you if it loses the link.',
  }));
  return { problems: [...errors, ...warnings], allowed };
}

function rulesOf(app: App, requirement: Requirement): Rule[] {
  const known = app.actions.filter(({ kind }) => kind === 'link').map(({ privatePath }) => privatePath);
  // A link's own name may have a bar in it.
  const choices = listed(requirement.links).map((one) =>
    known.includes(one) ? [one] : one.split(/\s*\|\s*/),
  );
  const stray = choices.flat().find((link) => !known.includes(link));
  if (stray !== undefined)
    throw unknownName(`--require names ${stray || '""'}, which is no link`, stray, known);
  const paths = listed(requirement.below);
  const tests = paths.map((path) => below(app, path));
  const covers = (route: Route): boolean => tests.length === 0 || tests.some((test) => test(route));
  return choices.map((anyOf) => ({ anyOf, paths, covers }));
}

function linksOf({ anyOf }: Rule): string {
  return anyOf.length === 1 ? anyOf[0]! : `any of ${anyOf.join(', ')}`;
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

function unguarded(route: Route, missing: readonly Rule[]): Problem {
  const { kind, endpoint, methods, source } = route;
  // The private path alone would also allow the other verbs that share it.
  const name = methods?.length === 1 ? `"${methods[0]} ${endpoint}"` : endpoint;
  const paths = [...new Set(missing.flatMap(({ paths }) => paths))];
  const where = paths.length > 0 ? `can answer below ${paths.join(' or ')}, and ` : '';
  return {
    severity: 'error',
    code: 'CHAINRING_LINK_REQUIRED',
    message: `${endpoint} (${titleOf(route)}${source ? `, ${source}` : ''}) ${where}does not pass through ${missing.map(linksOf).join(' or ')}.`,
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
