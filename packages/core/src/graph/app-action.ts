import type { Constraint } from '@chainring/dispatcher';
import type { Declaration } from '../declare/declaration.js';
import type { HandlersByMethod } from '../declare/handlers.js';
import type { Parsers } from '../request/body/parsers.js';
import type { ActionInfo, ControllerInfo, Hooks } from '../types/action-info.js';
import type { Attributes } from '../types/attributes.js';
import { captureNamesOf } from './capture-names.js';
import type { Schemas } from './schemas.js';
import type { Stage } from './stage.js';

const NO_HOOKS: Hooks<AppAction> = { begin: undefined, autos: [], end: undefined };

/** An action in one app's graph: its declaration, with config applied and its parent found. */
export class AppAction implements ActionInfo {
  kind: ActionInfo['kind'];
  readonly guard: boolean;
  readonly name: string;
  readonly privatePath: string;
  readonly methods: readonly string[] | undefined;
  captureNames: readonly (string | undefined)[];
  /** The handlers of an endpoint that was declared with a method map. */
  readonly methodMap: HandlersByMethod | undefined;

  // The rest is filled in while the graph is built.
  /** Its name in the dispatcher: the private path, plus the method where verbs share one. */
  key: string;
  parent: AppAction | undefined = undefined;
  /** False if its chain does not lead up to `/`, in an app that was told to start all the same. */
  attached = true;
  hooks: Hooks<AppAction> = NO_HOOKS;
  /** One for each of its own captures or counted args. */
  constraints: readonly Constraint<unknown>[] = [];
  /** Where its own captures start among those of the chain. */
  captureOffset = 0;
  schemas: Schemas | undefined = undefined;

  // Compiled on first use, so that start-up does not pay for routes that are never asked for.
  stages: readonly Stage[] | undefined = undefined;
  cycleStages: readonly Stage[] | undefined = undefined;
  #links: readonly AppAction[] | undefined;
  #parsers: Parsers | null | undefined;

  constructor(
    readonly declaration: Declaration,
    readonly controller: ControllerInfo,
    /** Its attributes before the app's config. */
    readonly declared: Attributes,
    public attributes: Attributes,
  ) {
    const { kind, guard = false, handler } = declaration.declared;
    this.kind = kind;
    this.guard = guard;
    this.name = declaration.name;
    this.key = this.privatePath = declaration.privatePath;
    this.captureNames = captureNamesOf(attributes);
    this.methodMap = typeof handler === 'object' ? handler : undefined;
    const matched = attributes.methods?.map((method) => method.toUpperCase());
    this.methods =
      this.methodMap === undefined || this.methodMap.has('DEFAULT')
        ? matched
        : [...this.methodMap.keys()].filter((method) => matched?.includes(method) ?? true);
  }

  /** Whether it was declared as a link, and is an endpoint because nothing is chained to it. */
  get isLoader(): boolean {
    return this.kind !== this.declaration.declared.kind;
  }

  endChain(): void {
    const { captureArgs = 0, endsIfChildless, ...rest } = this.attributes;
    this.kind = 'endpoint';
    this.attributes = { ...rest, args: captureArgs as Attributes['args'] };
  }

  get source(): string {
    return String(this.declaration.site);
  }

  get links(): readonly AppAction[] {
    if (this.#links === undefined) {
      const links: AppAction[] = [];
      for (let link = this.parent; link !== undefined; link = link.parent) links.push(link);
      this.#links = links.reverse();
    }
    return this.#links;
  }

  /** Its `meta.parsers`, over those of its links, over those of its controller. */
  get parsers(): Parsers | undefined {
    if (this.#parsers === undefined) this.#parsers = parsersOf(this);
    return this.#parsers ?? undefined;
  }

  serves(method: string): boolean {
    const { methods } = this;
    return (
      methods === undefined || methods.includes(method) || (method === 'HEAD' && methods.includes('GET'))
    );
  }

  toString(): string {
    return this.privatePath;
  }

  toJSON(): string {
    return this.privatePath;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.privatePath;
  }
}

function parsersOf(action: AppAction): Parsers | null {
  const metas = [action.controller.meta, ...[...action.links, action].map((one) => one.attributes.meta)];
  const given = metas.map((meta) => meta?.parsers).filter((one) => one !== undefined);
  return given.length === 0 ? null : (Object.assign({}, ...given) as Parsers);
}
