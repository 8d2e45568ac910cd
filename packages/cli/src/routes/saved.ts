// What `routes --json` writes and `check --against` reads. Users keep these files: a change that an older
// reader would get wrong needs a new version, and the old ones must still be read.
import { readFileSync } from 'node:fs';
import type { App } from '@chainring/core';
import { ChainringError } from '@chainring/dispatcher';
import { isRouted, kindOf, mountsOf, type AppAction, type Route } from './routes.js';
import { saveConstraint, type SavedConstraint } from './saved-constraints.js';

const FORMAT = 'chainring-routes';
const VERSION = 1;
const KINDS = ['link', 'chain', 'path', 'regex', 'pattern', 'mount'];

/** All that decides which requests an action or a mount takes. */
export interface SavedNode {
  readonly kind: Route['kind'] | 'link';
  readonly name: string;
  /** Set for a link that is a guard. */
  readonly guard?: true;
  /** The place in the graph of the link above. */
  readonly parent?: number | undefined;
  readonly literals?: readonly string[];
  /** A constraint for each capture or arg, or any number of args. */
  readonly takes?: readonly SavedConstraint[] | 'any';
  /** A RegExp between slashes. */
  readonly regex?: string;
  readonly pattern?: string;
  readonly prefix?: string;
  readonly host?: string | undefined;
  /** The methods that it matches. */
  readonly methods?: readonly string[] | undefined;
  /** The methods that it has handlers for, where a method map makes those fewer. */
  readonly handles?: readonly string[] | undefined;
  readonly consumes?: string | readonly string[] | undefined;
  readonly scheme?: 'http' | 'https' | undefined;
}

export interface SavedRoutes {
  readonly format: typeof FORMAT;
  readonly version: typeof VERSION;
  readonly basePath: string;
  readonly filter?: string;
  readonly routes: readonly Route[];
  /** In declaration order, which settles ties. A filtered list has none. */
  readonly graph?: readonly SavedNode[];
}

export function saveRoutes(app: App, routes: readonly Route[], filter: string | undefined): SavedRoutes {
  const head = { format: FORMAT, version: VERSION, basePath: app.basePath } as const;
  return filter ? { ...head, filter, routes } : { ...head, routes, graph: graphOf(app) };
}

export function graphOf(app: App): SavedNode[] {
  const actions = app.dispatcher.actions.filter(
    (one) => isRouted(one) || (one.kind === 'link' && one.attached),
  );
  const places = new Map(actions.map((action, index) => [action, index]));
  const nodes = actions.map((action): SavedNode => {
    const { privatePath, attributes, methods: handles } = action.data;
    const methods = attributes.methods?.map((method) => method.toUpperCase());
    return {
      kind: action.kind === 'link' ? 'link' : kindOf(action),
      name: privatePath,
      ...(action.data.guard && { guard: true }),
      parent: action.parent && places.get(action.parent),
      ...pathOf(action),
      methods,
      handles: String(handles) === String(methods) ? undefined : handles,
      consumes: attributes.consumes,
      scheme: attributes.scheme,
    };
  });
  return [...nodes, ...mountsOf(app).map((mount): SavedNode => ({ kind: 'mount', ...mount }))];
}

function pathOf({ data, regex, literals, anyArgs, constraints }: AppAction): Partial<SavedNode> {
  if (data.attributes.pattern !== undefined) return { pattern: data.attributes.pattern };
  if (regex) return { regex: String(regex) };
  return { literals, takes: anyArgs ? 'any' : constraints.map(saveConstraint) };
}

export function readSavedRoutes(file: string): Required<Omit<SavedRoutes, 'filter'>> {
  let saved: Partial<SavedRoutes> | null;
  try {
    const bytes = readFileSync(file);
    // Windows PowerShell's `>` writes UTF-16.
    saved = JSON.parse(
      new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes),
    ) as SavedRoutes;
  } catch (thrown) {
    throw badRoutesFile(file, `cannot be read: ${(thrown as Error).message}`);
  }
  if (saved?.format !== FORMAT) throw badRoutesFile(file, 'is not the output of `chainring routes --json`');
  if (saved.version !== VERSION) {
    const problem = `has the version ${JSON.stringify(saved.version)}, and this command reads version ${VERSION}`;
    throw badRoutesFile(file, problem, 'Use the Chainring that wrote it, or a later one.');
  }
  if (saved.filter !== undefined) throw badRoutesFile(file, 'was saved with a filter, so it lacks the graph');
  const isNode = (node: SavedNode | null): boolean =>
    KINDS.includes(node?.kind ?? '') && typeof node?.name === 'string';
  if (typeof saved.basePath !== 'string' || !Array.isArray(saved.graph) || !saved.graph.every(isNode)) {
    throw badRoutesFile(file, 'is damaged');
  }
  return saved as Required<SavedRoutes>;
}

export function badRoutesFile(
  file: string,
  problem: string,
  remedy = 'Save it from the version to compare with: chainring routes --json > routes.json',
): ChainringError {
  return new ChainringError('CHAINRING_BAD_ROUTES_FILE', `${file} ${problem}.`, { remedy });
}
