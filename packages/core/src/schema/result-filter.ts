import { testerOf } from './engine.js';
import type { Normalized } from './normalize.js';
import { arkOutline, type ArkNode } from './outline/arktype.js';
import { jsonOutline } from './outline/json.js';
import type { Outline } from './outline/outline.js';
import { valibotOutline, type ValibotSchema } from './outline/valibot.js';
import { zodOutline, type ZodSchema } from './outline/zod.js';
import { projectOutput } from './project.js';
import { Shape, type Document } from './shape.js';

/** What a Standard Schema's library leaves for us to take out of a result. A step with no outline is skipped. */
export interface ResultFilter {
  /** The declared fields before the library runs, since a transform may pass on all that it is given. */
  readonly before?: Outline | undefined;
  /** The declared fields of what the library gives. */
  readonly after?: Outline | undefined;
  readonly writeOnly?: Outline | undefined;
}

/** These drop undeclared fields themselves. Others, such as ArkType, keep them. */
export const STRIPPING_VENDORS = new Set(['zod', 'valibot']);

/** Whether it is an ArkType type, whose tree we read. */
export function isArkType(schema: object, vendor: string): schema is { readonly internal: ArkNode } {
  return vendor === 'arktype' && 'internal' in schema;
}

/** `describe` gives the schema's output as JSON Schema, for a library that we cannot read. */
export function resultFilter(
  schema: object,
  vendor: string,
  describe: () => Normalized | undefined,
): ResultFilter {
  if (isArkType(schema, vendor)) {
    const both = arkOutline(schema.internal, 'both');
    const hasMorph = both.mayHave((_, node) => node.kind === 'morph');
    return {
      before: hasMorph ? arkOutline(schema.internal, 'in') : undefined,
      after: arkOutline(schema.internal, 'out'),
      writeOnly: ifWriteOnly(both),
    };
  }
  if (vendor === 'zod' && '_zod' in schema)
    return { writeOnly: ifWriteOnly(zodOutline(schema as ZodSchema)) };
  if (vendor === 'valibot' && 'kind' in schema) {
    return { writeOnly: ifWriteOnly(valibotOutline(schema as ValibotSchema)) };
  }
  const described = describe();
  if (described === undefined) return {};
  const outline = jsonOutline(asSent(described));
  return {
    after: STRIPPING_VENDORS.has(vendor) ? undefined : outline,
    writeOnly: described.hasWriteOnly ? outline : undefined,
  };
}

function ifWriteOnly(outline: Outline): Outline | undefined {
  return outline.hasWriteOnly(outline.root) ? outline : undefined;
}

/** A library describes JSON, so a value is tested as it would be sent: cut down, with its dates as text. */
function asSent(schema: Normalized): Document {
  const fits = testerOf(schema);
  const shape = Shape.of({ schema, fits });
  return { schema, fits: (node, value) => fits(node, projectOutput(value, shape.within([node]))) };
}
