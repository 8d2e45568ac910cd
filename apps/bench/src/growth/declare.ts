import { controller, type AnyController } from '@chainring/core';
import type { ActionSpec } from '@chainring/dispatcher';

/** A graph of chained actions as a controller. Each endpoint answers with its name. */
export function declare(actions: readonly ActionSpec[]): AnyController {
  const root = controller('Root');
  for (const { name, chained, pathPart, captureArgs, args, methods } of actions) {
    if (captureArgs !== undefined) {
      root.link(name.slice(1), { chained, pathPart, captureArgs: captureArgs as number });
    } else {
      const attributes = { chained, pathPart, methods, args: (args ?? 0) as number };
      root.endpoint(name.slice(1), attributes, () => ({ name }));
    }
  }
  return root;
}
