import type { Problem } from '@chainring/dispatcher';
import { editDistance } from '@chainring/internal';
import type { ActionMeta } from '../types/app-types.js';
import type { AppAction } from './app-action.js';

/** The keys of `meta` that change what an app does or describes. Any other is the app's own note. */
const KEYS = [
  ...['parsers', 'ignoreToken', 'signedIn', 'security', 'openapi'],
  ...['summary', 'description', 'operationId', 'deprecated', 'responses', 'status'],
];

const folded = (key: string): string => key.toLowerCase().replace(/[-_]/g, '');
const sorted = (key: string): string => [...key].sort().join('');

/** One letter off or out of place, so that a word of the app's own, such as `severity`, is left alone. */
function nearKey(key: string): string | undefined {
  if (KEYS.includes(key)) return undefined;
  const given = folded(key);
  return KEYS.find((known) => {
    const edits = editDistance(given, folded(known));
    return edits <= 1 || (edits === 2 && sorted(given) === sorted(folded(known)));
  });
}

/** A warning for each key of a `meta` that is nearly one that Chainring reads, and so does nothing. */
export function misspeltMeta(actions: readonly AppAction[]): Problem[] {
  const problems: Problem[] = [];
  const seen = new Set<ActionMeta>();
  const check = (meta: ActionMeta | undefined, action: AppAction, ofController: boolean): void => {
    if (meta === undefined || meta === null || seen.has(meta)) return;
    seen.add(meta);
    for (const key of Object.keys(meta)) {
      const known = nearKey(key);
      if (known === undefined || known in meta) continue;
      const owner = ofController
        ? `the controller ${action.controller.name}`
        : `${action.privatePath} (${action.source})`;
      problems.push({
        severity: 'warning',
        code: 'CHAINRING_META_MISSPELT',
        message: `The \`meta\` of ${owner} has \`${key}\`, which Chainring does not read.`,
        actions: [action.key],
        remedy: `Did you mean "${known}"? If it is a note of your own, give it a name that is less like that.`,
      });
    }
  };
  for (const action of actions) {
    check(action.controller.meta, action, true);
    check(action.attributes.meta, action, false);
  }
  return problems;
}
