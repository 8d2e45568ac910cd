import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { normalize } from './normalize.js';
import { Shape } from './shape.js';

type Props = StandardSchemaV1.Props & Partial<Pick<StandardJSONSchemaV1.Props, 'jsonSchema'>>;

/** What a Standard Schema takes as input, or `null` if its library cannot describe that. */
export function inputShapeOf(_schema: object, standard: Props): Shape | null {
  const libraryOptions =
    standard.vendor === 'zod' ? { unrepresentable: 'any', override: hidePreprocessed } : {};
  try {
    const described = standard.jsonSchema?.input({ target: 'draft-2020-12', libraryOptions });
    if (described === undefined) return null;
    const schema = normalize({ ...described }, { hasKeyword: () => true, hasFormat: () => true });
    return Shape.of({ schema, fits: () => true });
  } catch {
    return null;
  }
}

interface ZodType {
  readonly _zod: { readonly def: { readonly type: string; readonly in?: ZodType } };
}

/** Empties the description of a `z.preprocess`. zod describes its output, but its function expects the text as sent. */
function hidePreprocessed(node: { zodSchema: ZodType; jsonSchema: Record<string, unknown> }): void {
  if (node.zodSchema._zod.def.in?._zod.def.type !== 'transform') return;
  for (const key of Object.keys(node.jsonSchema)) delete node.jsonSchema[key];
}
