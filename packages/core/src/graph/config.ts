import { isDeepStrictEqual } from 'node:util';
import { ChainringError } from '@chainring/dispatcher';
import { checkNames } from '@chainring/internal';
import type { ControllerDeclaration } from '../declare/controller.js';
import type { Declaration } from '../declare/declaration.js';
import type { Attributes, Chained } from '../types/attributes.js';
import { UNCHAINED } from './check-attributes.js';

/** What an app changes in the controllers that it lists. It can add guards, never take one away. */
export interface AppConfig {
  /** By controller name: a new parent, and values for its settings. */
  readonly controllers?: Readonly<Record<string, { readonly chained?: Chained; readonly config?: object }>>;
  /** Attributes by private path. `'POST /user/account'` picks one of the verbs that share a path. */
  readonly actions?: Readonly<Record<string, Attributes>>;
}

/** The attributes that refuse requests. Config may tighten or replace one, but not drop it. */
const GUARDING = ['methods', 'body', 'query', 'response', 'consumes', 'scheme'] as const;

function keysOf({ privatePath, declared }: Declaration): string[] {
  const methods = Array.isArray(declared.attributes.methods) ? declared.attributes.methods : [];
  return [privatePath, ...methods.map((method) => `${String(method).toUpperCase()} ${privatePath}`)];
}

/** Refuses a key that names nothing, which would leave a route, or a guard, quietly where it was. */
export function checkConfigKeys(config: AppConfig, controllers: readonly ControllerDeclaration[]): void {
  const requireKnown = (given: object | undefined, known: () => string[], what: string): void => {
    if (given === undefined) return;
    checkNames(
      given,
      known(),
      (key, hint) =>
        new ChainringError('CHAINRING_BAD_CONFIG', `The config names "${key}", which is not ${what}.`, {
          remedy: `${hint}Correct or remove that key.`,
        }),
    );
  };
  requireKnown(config, () => ['controllers', 'actions'], '`controllers` or `actions`');
  requireKnown(config.controllers, () => controllers.map(({ name }) => name), "one of the app's controllers");
  requireKnown(
    config.actions,
    () => controllers.flatMap(({ actions }) => actions.flatMap(keysOf)),
    'an action',
  );
  for (const [name, entry] of Object.entries(config.controllers ?? {})) {
    requireKnown(entry, () => ['chained', 'config'], `\`chained\` or \`config\`, under ${name}`);
    if ('chained' in entry && entry.chained === undefined) {
      throw new ChainringError('CHAINRING_BAD_CONFIG', `The config chains ${name} to undefined.`, {
        remedy: 'Pass a link or its private path. A circular import gives undefined.',
      });
    }
  }
}

/** What the config says of one action, if anything. */
export function overridesFor(declaration: Declaration, { actions }: AppConfig): Attributes | undefined {
  const entries = actions === undefined ? [] : keysOf(declaration).flatMap((key) => actions[key] ?? []);
  return entries.length === 0 ? undefined : (Object.assign({}, ...entries) as Attributes);
}

export function applyOverrides(
  declaration: Declaration,
  declared: Attributes,
  overrides: Attributes,
): Attributes {
  const dropped = GUARDING.find((key) => key in overrides && !overrides[key] && declared[key] !== undefined);
  if (dropped !== undefined) throw guardLost(declaration, `removes the \`${dropped}\` of`);
  if (declared.scheme === 'https' && overrides.scheme === 'http')
    throw guardLost(declaration, 'takes HTTPS from');
  if (overrides.crossSite && !declared.crossSite) throw guardLost(declaration, 'lets other sites post to');
  if ('captureArgs' in overrides && !sameCaptures(overrides.captureArgs, declared.captureArgs)) {
    throw guardLost(declaration, 'alters the captures of');
  }

  // A new way of routing replaces the declared one.
  const kept: Record<string, unknown> = { ...declared };
  const unchains = UNCHAINED.some((key) => overrides[key] !== undefined);
  if (unchains || overrides.chained !== undefined) for (const key of UNCHAINED) delete kept[key];
  if (unchains) for (const key of ['chained', 'pathPart']) delete kept[key];
  // An unset value must not put a wider policy from above in the place of the declared one.
  const cors = overrides.cors === undefined && declared.cors !== undefined && { cors: declared.cors };
  return {
    ...kept,
    ...overrides,
    ...cors,
    ...(overrides.meta && { meta: { ...declared.meta, ...overrides.meta } }),
  };
}

function sameCaptures(one: Attributes['captureArgs'] = 0, other: Attributes['captureArgs'] = 0): boolean {
  return isDeepStrictEqual(one, other) && isDeepStrictEqual(Object.keys(one), Object.keys(other));
}

export function guardLost(declaration: Declaration, change: string): ChainringError {
  return new ChainringError(
    'CHAINRING_CONFIG_DROPS_GUARD',
    `The config ${change} ${declaration.privatePath}.`,
    {
      source: String(declaration.site),
      remedy: 'Config may rename paths and add ancestors. To loosen a chain, change its declaration.',
    },
  );
}
