import { posix } from 'node:path';
import {
  ChainringError,
  createDispatcher,
  type Dispatcher,
  type PathLimits,
  type Problem,
} from '@chainring/dispatcher';
import { didYouMean } from '@chainring/internal';
import { ControllerDeclaration } from '../declare/controller.js';
import { Declaration } from '../declare/declaration.js';
import type { ControllerInfo } from '../types/action-info.js';
import type { App } from '../types/app.js';
import type { Attributes } from '../types/attributes.js';
import { AppAction } from './app-action.js';
import { checkAttributes } from './check-attributes.js';
import { applyOverrides, checkConfigKeys, overridesFor, type AppConfig } from './config.js';
import { assignHooks, skippedAutos } from './hooks.js';
import { misspeltMeta } from './meta.js';
import { middlewareHandlers, withGuardsExplained } from './mistakes.js';
import { Parents } from './parents.js';
import { groupByPrivatePath } from './private-paths.js';
import { toSpec } from './spec.js';

interface GraphOptions {
  readonly controllers: readonly unknown[];
  readonly config: AppConfig;
  readonly allowGraphErrors: boolean;
  readonly limits: PathLimits;
}

/** One app's actions, joined into chains and checked. Building it throws for any set-up mistake. */
export class Graph {
  /** By controller as listed, and then as declared. */
  readonly actions: AppAction[] = [];
  readonly controllers = new Map<unknown, ControllerInfo>();
  readonly dispatcher: Dispatcher<AppAction>;
  readonly problems: readonly Problem[];
  /** The app that was made of it. */
  app: App | undefined = undefined;
  readonly #byPath: ReadonlyMap<string, readonly AppAction[]>;

  constructor({ controllers, config, allowGraphErrors, limits }: GraphOptions) {
    const listed = requireControllers(controllers);
    checkConfigKeys(config, listed);
    const isLink = linkTest(listed);
    for (const controller of listed) this.#add(controller, config, isLink);

    this.#byPath = groupByPrivatePath(this.actions);
    const parents = new Parents(this.#byPath, config);
    const parentPaths = this.actions.map((action) => parents.configured(action));
    const withChildren = new Set(parentPaths);
    for (const action of this.actions) {
      if (action.attributes.endsIfChildless && !withChildren.has(action.privatePath)) action.endChain();
    }
    const specs = this.actions.map((action, index) => toSpec(action, parentPaths[index]));
    this.dispatcher = createDispatcher(specs, limits);
    const problems = this.dispatcher.check();
    if (!allowGraphErrors) refuseErrors(problems);

    for (const { data, kind, parent, attached, constraints } of this.dispatcher.actions) {
      data.attached = attached || kind === 'private';
      data.parent = attached ? parent?.data : undefined;
      data.constraints = constraints;
    }
    for (const action of this.actions) {
      parents.requireLinksKept(action);
      if (action.kind === 'link') placeCaptures(action);
    }
    assignHooks(this.actions, this.#byPath);
    this.problems = [
      ...problems.map((problem) => withGuardsExplained(problem, this.actions)),
      ...middlewareHandlers(this.actions),
      ...skippedAutos(this.actions),
      ...misspeltMeta(this.actions),
    ];
    for (const { declaration } of this.actions) declaration.sealed = true;
  }

  /**
   * The action for a handle or a private path, which may be relative to `namespace`. Of verbs that share
   * a path it is the one for `method`, or else the first.
   */
  find(to: unknown, namespace = '', method = 'GET'): AppAction {
    if (to instanceof AppAction && this.controllers.has(to.declaration.declared.controller)) return to;
    const isHandle = to instanceof Declaration;
    const path = isHandle ? to.privatePath : posix.resolve('/', namespace, String(to));
    const sharing = this.#byPath.get(path);
    const found = isHandle
      ? sharing?.find(({ declaration }) => declaration === to)
      : (sharing?.find((action) => action.serves(method)) ?? sharing?.[0]);
    if (found !== undefined) return found;
    throw new ChainringError('CHAINRING_UNKNOWN_ACTION', `This app has no action ${JSON.stringify(path)}.`, {
      remedy: isHandle
        ? `Declare it before \`createApp\`, and list the controller ${to.declared.controller.name} there.`
        : `${didYouMean(path, this.#byPath.keys())}A path with no leading slash is relative to the running action's namespace.`,
    });
  }

  /** Runs the actions' `onStart` handlers, the deepest first. `report` is given what they warn of. */
  start(app: App, report: (problem: Problem) => void): void {
    this.app = app;
    const starting = this.actions.filter(({ declaration }) => declaration.starters !== undefined);
    for (const action of starting.sort((one, other) => other.links.length - one.links.length)) {
      for (const handler of action.declaration.starters!) {
        handler(action, app, ({ code, message, remedy }) =>
          report({ severity: 'warning', code, message, actions: [action.key], remedy }),
        );
      }
    }
  }

  #add(controller: ControllerDeclaration, config: AppConfig, isLink: (path: string) => boolean): void {
    const { name, namespace, meta } = controller;
    const info = {
      name,
      namespace,
      meta,
      config: { ...controller.config, ...config.controllers?.[name]?.config },
    };
    this.controllers.set(controller, info);
    for (const declaration of controller.actions) {
      const declared = located(declaration.declared.attributes, isLink);
      const overrides = overridesFor(declaration, config);
      const attributes = overrides ? applyOverrides(declaration, declared, overrides) : declared;
      checkAttributes(declaration, attributes);
      // Plugins may add notes to `meta`, which another app of the same controller must not see.
      const own = attributes.meta ? { ...attributes, meta: { ...attributes.meta } } : attributes;
      this.actions.push(new AppAction(declaration, info, declared, own));
    }
  }
}

function requireControllers(controllers: readonly unknown[]): ControllerDeclaration[] {
  const stray = Array.isArray(controllers)
    ? controllers.findIndex((one) => !(one instanceof ControllerDeclaration))
    : 0;
  if (stray === -1) return [...new Set(controllers as ControllerDeclaration[])];
  throw new ChainringError(
    'CHAINRING_BAD_CONTROLLER',
    Array.isArray(controllers)
      ? `\`controllers[${stray}]\` is not a controller.`
      : '`controllers` is not a list.',
    {
      remedy:
        'List what `controller()` returned, or `await findControllers(folder)`. Use one copy of Chainring.',
    },
  );
}

function located(attributes: Attributes, isLink: (privatePath: string) => boolean): Attributes {
  if (!attributes.locate) return attributes;
  const { locate, ...written } = attributes;
  return { ...written, ...locate(isLink) };
}

function linkTest(controllers: readonly ControllerDeclaration[]): (privatePath: string) => boolean {
  let links: Set<string> | undefined;
  return (privatePath) => {
    links ??= new Set(
      controllers.flatMap(({ actions }) =>
        actions.flatMap((one) => (one.declared.kind === 'link' ? one.privatePath : [])),
      ),
    );
    return links.has(privatePath);
  };
}

function refuseErrors(problems: readonly Problem[]): void {
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (errors.length === 0) return;
  const lines = errors.map(
    ({ code, message, example, remedy }) =>
      `- ${code}: ${message}${example ? `\n  Example: ${example.method} ${example.url}` : ''}\n  ${remedy}`,
  );
  throw new ChainringError('CHAINRING_GRAPH_ERRORS', `The graph has errors:\n${lines.join('\n')}\n`, {
    remedy: 'Mend them, or pass `allowGraphErrors: true` to `createApp` to start without those actions.',
  });
}

/** Finds where a link's captures stand in its chain, and that no link above has taken their names. */
function placeCaptures(link: AppAction): void {
  if (link.constraints.length === 0) return;
  for (let above = link.parent; above !== undefined; above = above.parent) {
    link.captureOffset += above.constraints.length;
    const taken = above.captureNames.find((name) => link.captureNames.includes(name));
    if (taken === undefined) continue;
    throw new ChainringError(
      'CHAINRING_DUPLICATE_CAPTURE',
      `${link.privatePath} captures "${taken}", and so does ${above.privatePath} (${above.source}) above it.`,
      { source: link.source, remedy: 'Rename one of them: `c.captures` holds the names of the whole chain.' },
    );
  }
}
