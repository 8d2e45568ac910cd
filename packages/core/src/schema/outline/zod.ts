import { Outline, type Parts } from './outline.js';
import { passes, type HasStandard } from './passes.js';

/** What we use of a schema of zod 4. */
export interface ZodSchema extends HasStandard {
  readonly meta?: () => Meta;
  readonly _zod: {
    /** For a lazy schema, what it gave. */
    readonly innerType?: ZodSchema;
    readonly def: Partial<Record<Child, ZodSchema | null>> & {
      readonly type: string;
      readonly shape?: Readonly<Record<string, ZodSchema>>;
      readonly options?: readonly ZodSchema[];
      readonly items?: readonly ZodSchema[];
    };
  };
}

type Child = 'innerType' | 'in' | 'out' | 'left' | 'right' | 'catchall' | 'valueType' | 'element' | 'rest';
type Meta = { readonly writeOnly?: unknown } | undefined;

/** The outline of a zod schema, with both sides of each pipe. */
export function zodOutline(root: ZodSchema): Outline<ZodSchema> {
  return new Outline<ZodSchema>(root, { parts: zodParts, fits: passes });
}

/** The schemas within one schema of zod. */
export function zodParts(schema: ZodSchema): Parts<ZodSchema> {
  const { def, innerType } = schema._zod;
  // A schema of zod/mini has no `meta` method. Every copy of zod shares this registry.
  const shared = globalThis as { __zod_globalRegistry?: { get(schema: object): Meta } };
  const meta = schema.meta?.() ?? shared.__zod_globalRegistry?.get(schema);
  return {
    writeOnly: meta?.writeOnly === true,
    all: [def.innerType ?? innerType, def.in, def.out, def.left, def.right].flatMap((one) => one ?? []),
    unions: def.type === 'union' ? [def.options!] : [],
    fields: def.shape && new Map(Object.entries(def.shape)),
    rest: def.catchall ?? def.valueType ?? undefined,
    prefix: def.items,
    items: def.element ?? def.rest ?? undefined,
  };
}
