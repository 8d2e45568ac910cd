// Finds the routes that `--below` covers. A doubt counts as covered: a route too many fails the check, and can
// be allowed by name, while a route too few would pass unseen.
import type { App } from '@chainring/core';
import { ChainringError, readPath } from '@chainring/dispatcher';
import { isRouted, mountRoute, mountsOf, routeOf, type AppAction, type Route } from '../routes/routes.js';
import { regexFits, type Prefix } from './regex-below.js';
import { replicaOf } from './replica.js';

/** A set of paths: a literal or a test for each segment and, if it is `open`, any number after them. */
interface Shape {
  readonly parts: readonly (string | { test(segment: string): boolean })[];
  readonly open: boolean;
}

/** Whether a route fits a URL at or below the prefix; with `literally`, without a capture for a literal of it. */
type Fits = (prefix: Prefix, literally: boolean) => boolean;

/** A test for the routes that fit some URL at or below a path. It throws if none is declared there. */
export function below(app: App, path: string): (route: Route) => boolean {
  const prefixes = readingsOf(path, app.basePath);
  const all = [
    ...app.dispatcher.actions
      .filter(isRouted)
      .map((action) => ({ route: routeOf(action), fits: fitsOf(action) })),
    ...mountsOf(app).map((mount) => ({
      route: mountRoute(mount),
      fits: shapeFits({ parts: mount.prefix.split('/').slice(1).map(decodeURIComponent), open: true }),
    })),
  ];
  // A catch-all fits a misspelt path too, so it does not show that the path exists.
  const declared = prefixes.some((prefix) => all.some(({ fits }) => fits(prefix, true)));
  if (!declared) {
    throw new ChainringError(
      'CHAINRING_USAGE',
      `--below names ${path}, where this app declares no endpoint.`,
      {
        remedy: "Give the start of a URL as `chainring routes` prints it, with * for a capture: '/*/api'.",
      },
    );
  }
  const covered = all.filter(({ fits }) => prefixes.some((prefix) => fits(prefix, false)));
  const keys = new Set(covered.map(({ route }) => JSON.stringify(route)));
  return (route) => keys.has(JSON.stringify(route));
}

/** The path's segments and, if it starts with the base path, those after that too. */
function readingsOf(path: string, basePath: string): Prefix[] {
  const read = /^\/[^?#]*$/.test(path) ? readPath(path) : undefined;
  if (read?.kind !== 'path') {
    throw new ChainringError('CHAINRING_USAGE', `--below got ${JSON.stringify(path)}, which is not a path.`, {
      remedy: 'Give the start of a URL, with no host or query: --below /api.',
    });
  }
  // `/api/*` is how a glob says "below /api", and must not leave `/api` itself unchecked.
  const written = read.segments.at(-1) === '*' ? read.segments.slice(0, -1) : read.segments;
  const prefix = written.map((segment) => (/^(\*|\{.+\})$/.test(segment) ? null : segment));
  const base = basePath.split('/').slice(1).map(decodeURIComponent);
  const hasBase = base.length > 0 && base.every((segment, at) => segment === prefix[at]);
  return hasBase ? [prefix, prefix.slice(base.length)] : [prefix];
}

function fitsOf(action: AppAction): Fits {
  const { regex, anyArgs, data } = action;
  if (data.attributes.pattern !== undefined) return shapeFits(patternShape(data.attributes.pattern));
  if (regex) return (...asked) => regexFits(regex, ...asked);
  const parts: Shape['parts'][number][] = [];
  for (let step: AppAction | undefined = action; step; step = step.parent)
    parts.unshift(...step.literals, ...step.constraints);
  return shapeFits({ parts, open: anyArgs });
}

function shapeFits({ parts, open }: Shape): Fits {
  return (prefix, literally) =>
    prefix.every((segment, at) => {
      const part = parts[at];
      if (segment === null) return part !== undefined || open;
      if (typeof part === 'string') return part === segment;
      return !literally && (part?.test(segment) ?? open);
    });
}

/** A find-my-way pattern, segment by segment. The real matcher judges a segment that has a parameter. */
function patternShape(pattern: string): Shape {
  const parts: Shape['parts'][number][] = [];
  for (const part of pattern.replace(/^\/+|\/+$/g, '').split('/')) {
    // Past a wildcard, or a RegExp that the split has cut, only the text before it is certain.
    if (part.endsWith('*') || !isBalanced(part)) {
      const start = part.replace(/[:*].*/s, '');
      if (start !== '') parts.push({ test: (segment) => segment.startsWith(start) });
      return { parts, open: true };
    }
    parts.push(part.includes(':') ? { test: (segment) => patternTakes(part, segment) } : part);
  }
  return { parts: parts.join('') === '' ? [] : parts, open: false };
}

/** As find-my-way counts brackets: an escaped one is none. */
function isBalanced(part: string): boolean {
  const bare = part.replace(/\\./g, '');
  return bare.split('(').length === bare.split(')').length;
}

function patternTakes(part: string, segment: string): boolean {
  const probe = replicaOf([{ kind: 'pattern', name: part, pattern: `/${part}` }], () => {
    throw new Error('A pattern has no constraint.');
  });
  return probe.route('GET', `/${encodeURIComponent(segment)}`).kind === 'match';
}
