// Warnings for declarations that seem to protect something, and do not.
import type { Problem } from '@chainring/dispatcher';
import type { AppAction } from './app-action.js';

/** A warning for each handler that is written as middleware. The request goes on whether it calls `next` or not. */
export function middlewareHandlers(actions: readonly AppAction[]): Problem[] {
  const problems: Problem[] = [];
  for (const action of actions) {
    const { declared, modifiers, site } = action.declaration;
    const takesNext = typeof declared.handler === 'function' && declared.handler.length > 1;
    // A private action or `end` may be any function of the app's, with parameters for its other callers.
    const own = takesNext && action.kind !== 'private' && action.kind !== 'end' ? site : undefined;
    const found = own ?? modifiers.find(({ when, handler }) => when === 'before' && handler.length > 1)?.site;
    if (found === undefined) continue;
    problems.push({
      severity: 'warning',
      code: 'CHAINRING_NOT_MIDDLEWARE',
      message: `A handler of ${action.privatePath} (${String(found)}) takes a second parameter, but is given only \`c\`: there is no \`next\` that the request would wait for.`,
      actions: [action.key],
      remedy:
        'Use `guard(name, test)` for a check, `around` to wrap the rest of the chain, and `c.res` for the response.',
    });
  }
  return problems;
}

/** The dispatcher's warning of a link with no endpoint. For a guard, it means that something may be open. */
export function withGuardsExplained(problem: Problem, actions: readonly AppAction[]): Problem {
  if (problem.code !== 'CHAINRING_LINK_WITHOUT_ENDPOINT') return problem;
  const guard = actions.find(({ key, guard }) => guard && key === problem.actions[0]);
  if (guard === undefined) return problem;
  return {
    ...problem,
    message: `The guard ${guard.privatePath} (${guard.source}) has no endpoint under it, so it protects nothing.`,
    remedy:
      'Declare what it is for on the link that `guard` returns. What is declared beside it is open to anyone.',
  };
}
