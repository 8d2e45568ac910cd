import { ChainringError } from '@chainring/dispatcher';
import type { ActionContext } from '../dispatch/context.js';
import type { ActionInfo } from '../types/action-info.js';
import type { Attributes } from '../types/attributes.js';
import { CallSite } from './call-site.js';
import type { ControllerDeclaration } from './controller.js';

/** User code. What `extra` is depends on its role: `next` for an `around`, the result for an `after`. */
export type Handler = (c: ActionContext, extra?: unknown) => unknown;

/** Handlers by upper-case method, and `DEFAULT`. */
export type HandlersByMethod = ReadonlyMap<string, Handler>;

export interface Modifier {
  readonly when: 'before' | 'after' | 'around';
  readonly handler: Handler;
}

export interface Declared {
  readonly kind: ActionInfo['kind'];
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

  before(handler: Handler): this {
    return this.#modify('before', handler);
  }

  after(handler: Handler): this {
    return this.#modify('after', handler);
  }

  around(handler: Handler): this {
    return this.#modify('around', handler);
  }

  toString(): string {
    return this.privatePath;
  }

  #modify(when: Modifier['when'], handler: Handler): this {
    if (this.sealed) {
      throw new ChainringError(
        'CHAINRING_LATE_MODIFIER',
        `This \`${when}\` would not run: an app has already been created with ${this.privatePath}.`,
        { source: String(new CallSite()), remedy: `Call \`${when}\` before \`createApp\`.` },
      );
    }
    this.modifiers.push({ when, handler: requireHandler(handler, `\`${when}\` of ${this.privatePath}`) });
    return this;
  }
}

export function requireHandler(handler: unknown, owner: string): Handler {
  if (typeof handler === 'function') return handler as Handler;
  throw new ChainringError('CHAINRING_BAD_HANDLER', `The handler for ${owner} is ${typeof handler}.`, {
    source: String(new CallSite()),
    remedy: 'Pass a function as the last argument.',
  });
}
