import { controller, type AnyLink, type AnyController, type ControllerOptions } from '@chainring/core';
import { badDeclaration, show } from './errors.js';
import { declareRoot } from './root.js';
import { Scope, type CoreController } from './scope.js';
import { warnIfRootIsSkipped } from './skipped-root.js';

type Defined<Name extends string, To extends AnyLink | string, Config extends object, Handles> = ReturnType<
  typeof controller<Name, To, Config>
> & {
  /** What the controller's function returned: the way to hand links and endpoints to other modules. */
  readonly handles: Handles;
};

/**
 * Makes an ordinary controller from the declarations in `body`, which runs at once.
 *
 * ```ts
 * export default defineController('Root', () => {
 *   chain('hello', 1, (name) => `Hello, ${name}`);
 * });
 * ```
 */
export function defineController<Name extends string, Handles = void>(
  name: Name,
  body: () => Handles,
): Defined<Name, never, Record<never, never>, Handles>;
/** Makes an ordinary controller, with the options of core's `controller`, from the declarations in `body`. */
export function defineController<
  Name extends string,
  To extends AnyLink | string = never,
  Config extends object = Record<never, never>,
  Handles = void,
>(
  name: Name,
  options: ControllerOptions<To, Config>,
  body: () => Handles,
): Defined<Name, To, Config, Handles>;
export function defineController(name: string, ...rest: unknown[]): AnyController {
  const [options, body] = (rest.length < 2 ? [{}, rest[0]] : rest) as [ControllerOptions, unknown];
  if (typeof body !== 'function' || typeof options !== 'object' || options === null) {
    throw badDeclaration(
      `\`defineController\` got ${show(rest)} after the name ${show(name)}.`,
      'Pass a name, options if there are any, and last a function that declares the actions.',
    );
  }
  const made = controller(name, options);
  const scope = new Scope(made as unknown as CoreController, options.chained);
  const handles: unknown = scope.collect(body as () => unknown);
  const root = scope.ownLink('root');
  if (root !== undefined) warnIfRootIsSkipped(scope, root);
  else if (scope.needsRoot) declareRoot(scope, 'root', {});
  return Object.assign(made, { handles });
}
