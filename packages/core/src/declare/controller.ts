import { ChainringError } from '@chainring/dispatcher';
import { checkNames } from '@chainring/internal';
import type { ActionMeta, Empty } from '../types/app-types.js';
import type { Chained } from '../types/attributes.js';
import type { Controller, From } from '../types/parent.js';
import { CallSite } from './call-site.js';
import { Declaration } from './declaration.js';
import { refuseSeveralHandlers, requireHandler } from './handlers.js';
import { kebabCase } from './kebab-case.js';
import { parentMethods } from './parent.js';

/** The options of `controller`. */
export interface ControllerOptions<To = Chained, Config = object> {
  /** Default: the name in kebab case, and empty for `Root`. */
  readonly namespace?: string | undefined;
  /** The parent of the actions that are declared on the controller: a link or a private path. Default: `/`. */
  readonly chained?: To | undefined;
  /** Settings that the app's config may override. Handlers read them with `c.configOf(controller)`. */
  readonly config?: Config | undefined;
  /** Notes for tools, on all its actions. */
  readonly meta?: ActionMeta | undefined;
}

export class ControllerDeclaration {
  readonly namespace: string;
  /** What stands before `/name` in the private paths of its actions. */
  readonly prefix: string;
  readonly chained: Chained;
  readonly config: object;
  readonly meta: ActionMeta;
  readonly actions: Declaration[] = [];
  readonly site = new CallSite();

  constructor(
    readonly name: string,
    options: ControllerOptions,
  ) {
    const { namespace, chained = '/', config = {}, meta = {} } = options;
    if (typeof name !== 'string' || name === '')
      this.#refuse('A controller needs a name.', 'Pass one such as `User`.');
    checkNames(options, ['namespace', 'chained', 'config', 'meta'], (option, hint) =>
      this.#refuse(
        `${name} has the unknown option \`${option}\`.`,
        `${hint}Use \`namespace\`, \`chained\`, \`config\` or \`meta\`.`,
      ),
    );
    // Refuses `undefined`, which a circular import gives: it must not quietly put the controller outside its guard.
    if ('chained' in options && options.chained === undefined) {
      this.#refuse(
        `\`chained\` of ${name} is undefined.`,
        "Look for a circular import, or write '/' for no parent.",
      );
    }
    this.namespace = (namespace ?? (name === 'Root' ? '' : kebabCase(name))).replace(/^\/+|\/+$/g, '');
    this.prefix = this.namespace === '' ? '' : `/${this.namespace}`;
    this.chained = chained;
    this.config = config;
    this.meta = meta;
  }

  get home(): { controller: ControllerDeclaration } {
    return { controller: this };
  }

  private(name: string, ...given: unknown[]): Declaration {
    refuseSeveralHandlers(given, `${this.prefix}/${name}`);
    return new Declaration({
      kind: name === 'begin' || name === 'auto' || name === 'end' ? name : 'private',
      name,
      controller: this,
      attributes: {},
      handler: requireHandler(given[0], `${this.prefix}/${name}`),
    });
  }

  begin(...given: unknown[]): Declaration {
    return this.private('begin', ...given);
  }

  auto(...given: unknown[]): Declaration {
    return this.private('auto', ...given);
  }

  end(...given: unknown[]): Declaration {
    return this.private('end', ...given);
  }

  #refuse(message: string, remedy: string): never {
    throw new ChainringError('CHAINRING_BAD_CONTROLLER', message, { source: String(this.site), remedy });
  }
}
Object.assign(ControllerDeclaration.prototype, parentMethods);

/**
 * Makes a controller: a namespace of actions, to be listed in `createApp`.
 *
 * ```ts
 * const users = controller('User', { chained: signedIn });
 * ```
 */
export function controller<Name extends string, To extends Chained = never, Config extends object = Empty>(
  name: Name,
  options: ControllerOptions<To, Config> = {},
): Controller<
  From<To, 'stash', Empty>,
  From<To, 'captures', Empty>,
  From<To, 'owners', Empty>,
  Name,
  Config
> {
  // Casts, since the types of a declaration exist only for the compiler and the class cannot implement them.
  return new ControllerDeclaration(name, options) as never;
}
