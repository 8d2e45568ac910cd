import type { Problem } from '@chainring/dispatcher';
import { compiled } from '../schema/compile.js';
import type { Compiled } from '../schema/schema.js';
import { uncheckedRules, unknownFields } from '../schema/unchecked.js';
import type { Vocabulary } from '../schema/vocabulary.js';
import type { AppAction } from './app-action.js';
import { checkConsumes } from './conditions.js';

/** An action's schemas, compiled. */
export interface Schemas {
  readonly body: Compiled | undefined;
  readonly query: Compiled | undefined;
  readonly response: Compiled | undefined;
}

/**
 * Sets `schemas` on each of an app's actions that has a schema. A bad schema stops start-up. Gives a warning for each
 * schema that is not applied in full.
 */
export function compileSchemas(actions: readonly AppAction[], vocabulary: Vocabulary | undefined): Problem[] {
  const problems: Problem[] = [];
  for (const action of actions) {
    const { attributes } = action;
    if (attributes.consumes !== undefined) checkConsumes(action);
    if (attributes.body === undefined && attributes.query === undefined && attributes.response === undefined)
      continue;
    const [body, query, response] = (['body', 'query', 'response'] as const).map((key) => {
      const schema = attributes[key];
      const owner = {
        name: `The \`${key}\` schema of ${action.privatePath}`,
        get source() {
          return action.source;
        },
      };
      if (schema === undefined) return undefined;
      const found = compiled(schema, owner, vocabulary);
      const hasUnchecked = found.unchecked.length > 0;
      if (hasUnchecked || (key === 'response' && !found.knowsFields)) {
        const name = `${owner.name} (${owner.source})`;
        const warning = hasUnchecked ? uncheckedRules(name, found) : unknownFields(name);
        problems.push({ severity: 'warning', actions: [action.key], ...warning });
      }
      return found;
    });
    action.schemas = { body, query, response };
  }
  return problems;
}
