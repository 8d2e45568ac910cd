import { ChainringError } from '@chainring/dispatcher';
import type { AppAction } from './app-action.js';

/**
 * Groups actions by private path. Only endpoints for different methods may share one. The one for GET comes
 * first and keeps the plain path as its key, since that is the one a URL is usually built for.
 */
export function groupByPrivatePath(actions: readonly AppAction[]): Map<string, AppAction[]> {
  const byPath = new Map<string, AppAction[]>();
  for (const action of actions) {
    const sharing = byPath.get(action.privatePath);
    if (sharing === undefined) {
      byPath.set(action.privatePath, [action]);
      continue;
    }
    const rival = sharing.find((other) => !areDifferentVerbs(action, other));
    if (rival !== undefined) {
      throw new ChainringError(
        'CHAINRING_DUPLICATE_ACTION',
        `${action.privatePath} is declared twice; the first is at ${rival.source}.`,
        {
          source: action.source,
          remedy: 'Rename one of them. Only endpoints for different methods may share a name.',
        },
      );
    }
    if (action.serves('GET')) sharing.unshift(action);
    else sharing.push(action);
  }
  for (const [path, sharing] of byPath) {
    for (const action of sharing.slice(1)) action.key = `${path}#${action.methods!.join()}`;
  }
  return byPath;
}

function areDifferentVerbs(one: AppAction, other: AppAction): boolean {
  const isVerb = ({ kind, attributes }: AppAction): boolean =>
    kind === 'endpoint' && attributes.methods !== undefined;
  return isVerb(one) && isVerb(other) && !one.methods!.some((method) => other.methods!.includes(method));
}
