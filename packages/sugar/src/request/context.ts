import type { AppType, Context } from '@chainring/core';
import { running } from './running.js';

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
  const { captures } = running('captured');
  return (Object.hasOwn(captures, name) ? captures[name] : undefined) as Value;
}
