import type { ActionInfo } from '@chainring/core';
import type { CoreLink, Scope } from './scope.js';

/**
 * Warns at start-up of actions that name no parent and yet do not pass through the `root` that their controller
 * declares. A check in `root` reads as if it covered the controller, but not every style chains to it.
 */
export function warnIfRootIsSkipped(scope: Scope, link: CoreLink): void {
  link.onStart((root, app, warn) => {
    const unparented = new Set(scope.unparented.map(app.action));
    const skipping = app.actions.filter(
      (action) =>
        (unparented.has(action) || isLooseCoreAction(action, root)) &&
        action !== root &&
        !action.links.includes(root) &&
        !root.links.includes(action),
    );
    const [first] = skipping;
    if (first === undefined) return;
    const others = skipping.length > 1 ? ` and ${skipping.length - 1} more` : '';
    warn({
      code: 'CHAINRING_ROOT_SKIPPED',
      message: `${root.privatePath} (${root.source}) will not run for ${first.privatePath} (${first.source})${others}, whose chain does not pass through it.`,
      remedy: `Chain the action to '${root.privatePath}', or name its parent to show that it is meant to be outside. A PathArgs action takes its parent from its namespace: move the check into that link.`,
    });
  });
}

/** Whether core's methods declared it with no parent: on the controller of `root`, or on an unchained one below. */
function isLooseCoreAction({ kind, attributes, controller, links }: ActionInfo, root: ActionInfo): boolean {
  if ((kind !== 'link' && kind !== 'endpoint') || attributes.chained !== undefined) return false;
  if (controller === root.controller) return links.at(-1)?.controller !== controller;
  // Every controller is below the top namespace, so that alone is no sign of a mistake.
  const { namespace } = root.controller;
  return namespace !== '' && links.length === 0 && `${controller.namespace}/`.startsWith(`${namespace}/`);
}
