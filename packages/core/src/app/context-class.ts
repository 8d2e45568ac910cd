import { badOption } from '@chainring/internal';
import { ActionContext } from '../dispatch/context.js';
import type { Plugin } from '../types/plugin.js';

/** The members of `c` that are not on its prototype. */
const OWN_FIELDS = ['body', 'query'];
/** A plugin may put something of its own, such as checked settings, in the place of the runtime's `env`. */
const REPLACEABLE = ['env'];

/** The class of `c`: a subclass, if plugins add to it. */
export function contextClass(plugins: readonly Plugin[]): typeof ActionContext {
  const entries = plugins.flatMap(({ context = {} }) =>
    Object.entries(context as Record<string, (c: unknown) => unknown>),
  );
  if (entries.length === 0) return ActionContext;
  class ExtendedContext extends ActionContext {}
  const { prototype } = ExtendedContext;
  for (const [key, read] of entries) {
    const isTaken = REPLACEABLE.includes(key) ? Object.hasOwn(prototype, key) : key in prototype;
    if (isTaken || OWN_FIELDS.includes(key)) {
      throw badOption(
        `A plugin adds \`c.${key}\`, which is taken.`,
        'Rename it, or list that plugin only once.',
      );
    }
    Object.defineProperty(prototype, key, {
      get(this: ActionContext) {
        return read(this);
      },
    });
  }
  return ExtendedContext;
}
