import { callSite, type App, type AppType, type Context } from '@chainring/core';
import { running, type Running } from './running.js';

type Values = Record<string, unknown>;

/** Which links have run is not known to the compiler here, so every key of the stash is optional. */
type SugarContext = Context<Partial<AppType<'stash', Values>> & Values, Values>;

/** The context of the running action. */
export function c(): SugarContext {
  return running('c') as SugarContext;
}

/** The controller of the running action: its name, namespace and config. */
export function controller(): Context['controller'] {
  return running('controller').controller;
}

/** The running request. */
export function req(): Context['req'] {
  return running('req').req;
}

/** The response to the running request. */
export function res(): Context['res'] {
  return running('res').res;
}

/**
 * A named capture of the running chain, as its constraint parsed it, or `undefined` if the chain has none
 * of that name. For one that is not text, name the type: `captured<number>('id')`.
 */
export function captured<Value = string>(name: string): Value {
  const c = running('captured');
  if (Object.hasOwn(c.captures, name)) return c.captures[name] as Value;
  warnIfUnknown(c, name);
  return undefined as Value;
}

/** For each app, the names of its captures, and those that were warned of. */
const knownCaptures = new WeakMap<App, Set<string | undefined>>();

/** Warns in development, once, of a name that no chain has. Its `undefined` would equal a missing user's id. */
function warnIfUnknown(c: Running, name: string): void {
  let known = knownCaptures.get(c.app);
  if (known === undefined) {
    known = new Set(c.app.actions.flatMap(({ captureNames }) => captureNames));
    knownCaptures.set(c.app, known);
  }
  if (known.has(name) || process.env['NODE_ENV'] === 'production') return;
  known.add(name);
  c.log.warn(
    { code: 'CHAINRING_UNKNOWN_CAPTURE', remedy: 'Use the name that the link gives the capture.' },
    '`captured(%j)` at %s returns undefined: no action of this app has a capture of that name.',
    name,
    callSite(),
  );
}
