import { posix } from 'node:path';
import { ChainringError } from '@chainring/dispatcher';
import { Declaration } from '../declare/declaration.js';
import { kebabCase } from '../declare/kebab-case.js';
import type { Chained } from '../types/attributes.js';
import type { AppAction } from './app-action.js';
import { UNCHAINED } from './check-attributes.js';
import { guardLost, overridesFor, type AppConfig } from './config.js';

/** Finds the parent of each action, as declared and as configured. */
export class Parents {
  readonly #byPath: ReadonlyMap<string, readonly AppAction[]>;
  readonly #config: AppConfig;
  #byKebabPath: Map<string, string> | undefined;

  constructor(byPath: ReadonlyMap<string, readonly AppAction[]>, config: AppConfig) {
    this.#byPath = byPath;
    this.#config = config;
  }

  /** The private path of the action's parent, `/` at the top, or nothing for an action outside any chain. */
  configured(action: AppAction): string | undefined {
    if (action.kind !== 'link' && action.kind !== 'endpoint') return undefined;
    const { declaration } = action;
    const { controller, declaredOn } = declaration.declared;
    const moved = this.#config.controllers?.[controller.name]?.chained;

    const way = UNCHAINED.find((key) => action.attributes[key] !== undefined);
    if (way !== undefined) {
      const guard = this.#resolve(declaredOn ?? moved ?? controller.chained, declaration);
      if (guard === '/') return undefined;
      throw new ChainringError(
        'CHAINRING_OUTSIDE_CHAIN',
        `${action.privatePath} has a \`${way}\`, so it would be served without the link ${guard}.`,
        {
          source: action.source,
          remedy: 'Give it a `pathPart` and `args`, or move it to an unchained controller.',
        },
      );
    }

    const own = overridesFor(declaration, this.#config)?.chained;
    if (own !== undefined) return this.#resolve(own, declaration);
    const declared = this.#declared(action);
    if (moved === undefined) return declared;
    // Whatever enters the controller's chains from outside moves, or the new parent would not guard all of it.
    const located = action.declared.chained !== declaration.declared.attributes.chained;
    const moves =
      declared === '/' ||
      declared === this.#resolve(controller.chained, declaration) ||
      (located && this.#byPath.get(declared)?.[0]?.controller !== action.controller);
    return moves ? this.#resolve(moved, declaration) : declared;
  }

  /** If each action keeps its declared parent among its ancestors, every chain keeps all its links, in order. */
  requireLinksKept(action: AppAction): void {
    if (!action.attached || (action.kind !== 'link' && action.kind !== 'endpoint')) return;
    const path = this.#declared(action);
    if (path === '/' || action.parent?.privatePath === path) return;
    if (!action.links.some((link) => link.privatePath === path)) {
      throw guardLost(action.declaration, `takes the link ${path} out of the chain of`);
    }
  }

  #declared({ declaration, declared }: AppAction): string {
    const { declaredOn, controller } = declaration.declared;
    return this.#resolve(declared.chained ?? declaredOn ?? controller.chained, declaration);
  }

  #resolve(chained: Chained | Declaration, child: Declaration): string {
    if (typeof chained !== 'string') return this.#pathOfListed(chained, child);
    const { prefix } = child.declared.controller;
    if (chained === '/' || (chained.startsWith('/') && this.#byPath.has(chained))) return chained;
    if (chained !== '.') return posix.resolve(prefix || '/', chained);
    if (prefix === '' || this.#byPath.get(prefix)?.[0]?.kind === 'link') return prefix || '/';
    this.#byKebabPath ??= new Map(
      [...this.#byPath].flatMap(([path, [first]]) =>
        first?.kind === 'link' ? [[kebabCase(path), path]] : [],
      ),
    );
    return this.#byKebabPath.get(kebabCase(prefix)) ?? prefix;
  }

  /** A link is found by identity: another with the same private path is not the guard that was meant. */
  #pathOfListed(link: unknown, child: Declaration): string {
    const isAction = link instanceof Declaration;
    if (isAction && this.#byPath.get(link.privatePath)?.some(({ declaration }) => declaration === link)) {
      return link.privatePath;
    }
    throw new ChainringError(
      'CHAINRING_UNLISTED_PARENT',
      `${child.privatePath} is chained to ${isAction ? `${link.privatePath}, which is not in this app` : 'something that is not a link'}.`,
      {
        source: String(child.site),
        remedy: isAction
          ? `Add the controller ${link.declared.controller.name} to \`controllers\`.`
          : 'Pass a link, or its private path, as `chained`.',
      },
    );
  }
}
