import { withDefaults } from './defaults.js';
import { compileNode, testerOf } from './engine.js';
import type { Node, Normalized, ObjectNode } from './normalize.js';
import type { Document } from './shape.js';

/**
 * Takes out each default that fails its own schema, such as `null` for a string, and lists it as unchecked. Left in,
 * it would refuse every request that lacks the field.
 */
export function dropBadDefaults(schema: Normalized): Normalized {
  let fits: Document['fits'] | undefined;
  const document: Document = { schema, fits: (node, value) => (fits ??= testerOf(schema))(node, value) };
  const unchecked = [...schema.unchecked];
  // Inner schemas come first, so an object's default is judged with only the good defaults of its fields.
  for (const [node, place] of schema.defaults) {
    if (isPlainlyGood(node) || passes(node, withDefaults(node.default, node, document), schema)) continue;
    delete (node as { default?: unknown }).default;
    unchecked.push(`the default at ${place} (it fails its own schema)`);
  }
  return { ...schema, unchecked };
}

/** Spares most defaults a compilation at start-up. */
function isPlainlyGood({ type, default: value, ...rules }: ObjectNode): boolean {
  const isOfType = type === 'integer' ? Number.isInteger(value) : type !== 'object' && type === typeof value;
  return isOfType && Object.keys(rules).every((keyword) => keyword === '$integer');
}

function passes(node: Node, value: unknown, schema: Normalized): boolean {
  const validate = compileNode(schema, node, 'test');
  try {
    return validate(value);
  } catch {
    // A refinement may need what is not there yet at start-up. Each request still checks the default.
    return true;
  }
}
