import { ChainringError } from '@chainring/dispatcher';
import type { ActionInfo } from '../types/action-info.js';
import type { OnStart } from '../types/actions.js';
import type { Attributes } from '../types/attributes.js';
import { callSite, CallSite } from './call-site.js';
import type { ControllerDeclaration } from './controller.js';
import {
  addToMethodMap,
  refuseSeveralHandlers,
  requireHandler,
  type Handler,
  type HandlersByMethod,
} from './handlers.js';

export interface Modifier {
  readonly when: 'before' | 'after' | 'around';
  readonly handler: Handler;
  readonly site: CallSite;
}

export interface Declared {
  readonly kind: ActionInfo['kind'];
  /** Whether it is a link that only `true` passes. */
  readonly guard?: boolean;
  readonly name: string;
  readonly controller: ControllerDeclaration;
  /** The link that the action was declared on, if it was not declared on its controller. */
  readonly declaredOn?: Declaration | undefined;
  readonly attributes: Attributes;
  readonly handler: Handler | HandlersByMethod | undefined;
}

/** An action as it was written. It belongs to no app: each app builds its own graph from it. */
export class Declaration {
  readonly name: string;
  readonly privatePath: string;
  readonly site = new CallSite();
  readonly modifiers: Modifier[] = [];
  starters: OnStart[] | undefined = undefined;
  /** Set once an app is built from it: a guard that came later would silently not run. */
  sealed = false;

  constructor(readonly declared: Declared) {
    const { name, controller, declaredOn } = declared;
    if (typeof name !== 'string' || /^\.{0,2}$|\//.test(name)) {
      throw new ChainringError('CHAINRING_BAD_NAME', `${JSON.stringify(name)} cannot name an action.`, {
        source: String(this.site),
        remedy:
          'Give it a name with no slash, and put the path in `pathPart`. The name `index` has an empty one.',
      });
    }
    this.name = name;
    this.privatePath = `${declaredOn?.privatePath ?? controller.prefix}/${name}`;
    controller.actions.push(this);
  }

  before(...handlers: unknown[]): this {
    return this.#modify('before', handlers);
  }

  after(...handlers: unknown[]): this {
    return this.#modify('after', handlers);
  }

  around(...handlers: unknown[]): this {
    return this.#modify('around', handlers);
  }

  onStart(handler: OnStart): this {
    this.#requireOpen('onStart');
    requireHandler(handler, `\`onStart\` of ${this.privatePath}`);
    (this.starters ??= []).push(handler);
    return this;
  }

  addMethods(map: object): this {
    this.#requireOpen('addMethods');
    addToMethodMap(this.declared.handler, map, this.name);
    return this;
  }

  get source(): string {
    return String(this.site);
  }

  toString(): string {
    return this.privatePath;
  }

  #modify(when: Modifier['when'], given: readonly unknown[]): this {
    this.#requireOpen(when);
    const owner = `\`${when}\` of ${this.privatePath}`;
    const handler = requireHandler(given[0], owner);
    refuseSeveralHandlers(given, owner);
    this.modifiers.push({ when, handler, site: new CallSite() });
    return this;
  }

  #requireOpen(call: string): void {
    if (!this.sealed) return;
    throw new ChainringError(
      'CHAINRING_LATE_MODIFIER',
      `This \`${call}\` would have no effect: an app has already been created with ${this.privatePath}.`,
      { source: callSite(), remedy: `Call \`${call}\` before \`createApp\`.` },
    );
  }
}
