import { posix } from 'node:path';
import { callSite, ChainringError } from '@chainring/core';
import type { Action, AnyController, AnyLink, Attributes } from '@chainring/core';
import { withSugarModifiers, type CoreHandler } from '../request/running.js';
import { badDeclaration } from './errors.js';
import type { LinkMethod } from './guard.js';

export type CoreMethodMap = Readonly<Record<string, CoreHandler>>;

/** Core's parents, less the types that follow a chain: the sugar's own signatures stand in for those. */
export interface CoreParent {
  link(name: string, attributes: Attributes, handler?: CoreHandler): CoreLink;
  guard(name: string, attributes: Attributes, test?: CoreHandler): CoreLink;
  endpoint(name: string, attributes: Attributes, handler: CoreHandler | CoreMethodMap): CoreEndpoint;
}

export interface CoreLink extends Action, CoreParent {}

export interface CoreEndpoint extends Action {
  addMethods(map: CoreMethodMap): unknown;
}

export interface CoreController extends AnyController, CoreParent {
  private(name: string, handler: CoreHandler, ...extra: unknown[]): Action;
}

let open: Scope | undefined;

/** One controller while its body runs. */
export class Scope {
  /** What stands before `/name` in the private paths of its actions. */
  readonly prefix: string;
  /** Whether an action is chained to the controller's own `root`. */
  needsRoot = false;
  /** The routes and PathArgs actions that named no parent, and so were given one. */
  readonly unparented: Action[] = [];
  readonly #actions = new Map<string, Action>();
  readonly #links = new Map<string, CoreLink>();

  constructor(
    readonly controller: CoreController,
    /** The parent that the controller was given, if any. */
    readonly chained: AnyLink | string | undefined,
  ) {
    this.prefix = controller.namespace === '' ? '' : `/${controller.namespace}`;
  }

  /** The controller whose body is running. */
  static current(caller: string): Scope {
    if (open !== undefined) return open;
    throw new ChainringError(
      'CHAINRING_OUTSIDE_CONTROLLER',
      `\`${caller}\` was called outside a controller.`,
      {
        source: callSite(),
        remedy:
          'Call it in the function that `defineController` or `definePlugin` is given, and not after an `await`.',
      },
    );
  }

  /** Runs a body with this as the current controller. */
  collect<Result>(body: () => Result): Result {
    const outer = open;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    open = this;
    try {
      const result = body();
      if (!(result instanceof Promise)) return result;
      // Its later declarations will fail, and the error below has already said why.
      result.catch(() => undefined);
      throw badDeclaration(
        `The declarations of ${this.controller.name} are in an async function.`,
        'Await what they need first: a guard that is declared after an `await` would come too late.',
      );
    } finally {
      open = outer;
    }
  }

  /** The private path of a parent, which may be relative to this namespace. */
  pathOf(parent: AnyLink | string): string {
    return typeof parent === 'string' ? posix.resolve(this.prefix || '/', parent) : parent.privatePath;
  }

  /** A parent as core takes it. An empty name means the controller's `root`, never the top. */
  parent(given: AnyLink | string): AnyLink | string {
    const parent = given === '' ? 'root' : given;
    if (typeof parent === 'string' && this.pathOf(parent) === this.pathOf('root')) this.needsRoot = true;
    return parent;
  }

  /** The link that this controller has declared so far under that handle or name. */
  ownLink(parent: AnyLink | string): CoreLink | undefined {
    const link = this.#links.get(this.pathOf(parent));
    return typeof parent === 'string' || (link as unknown) === parent ? link : undefined;
  }

  isTaken(name: string, on?: CoreLink): boolean {
    return this.#actions.has(`${on?.privatePath ?? this.prefix}/${name}`);
  }

  link(name: string, attributes: Attributes, handler?: CoreHandler, method: LinkMethod = 'link'): CoreLink {
    const link = this.#add(this.controller[method](name, attributes, handler));
    this.#links.set(link.privatePath, link);
    return link;
  }

  endpoint(
    name: string,
    attributes: Attributes,
    handler: CoreHandler | CoreMethodMap,
    on: CoreParent = this.controller,
  ): CoreEndpoint {
    return this.#add(on.endpoint(name, attributes, handler));
  }

  /** An endpoint that shares the name of another, and serves other methods. */
  endpointBeside(
    { name }: CoreEndpoint,
    attributes: Attributes,
    handler: CoreHandler | CoreMethodMap,
    on: CoreParent = this.controller,
  ): CoreEndpoint {
    return withSugarModifiers(on.endpoint(name, attributes, handler));
  }

  private(name: string, handler: CoreHandler, ...extra: unknown[]): Action {
    return this.#add(this.controller.private(name, handler, ...extra));
  }

  #add<Handle extends Action>(action: Handle): Handle {
    const first = this.#actions.get(action.privatePath);
    if (first !== undefined) {
      throw new ChainringError(
        'CHAINRING_DUPLICATE_ACTION',
        `Two actions get the name "${action.name}", so ${action.privatePath} is declared twice; the first is at ${first.source}.`,
        {
          source: action.source,
          remedy:
            "Rename one with form 9's `{ name }`, as in chain('user:1', 'view', { name: 'viewUser' }, handler).",
        },
      );
    }
    this.#actions.set(action.privatePath, action);
    return withSugarModifiers(action);
  }
}
