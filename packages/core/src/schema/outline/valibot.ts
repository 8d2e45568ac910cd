import { Outline, type Parts } from './outline.js';
import { passes, type HasStandard } from './passes.js';

/** What we use of a valibot schema, or of an action in its pipe. */
export interface ValibotSchema extends HasStandard {
  readonly kind: string;
  readonly type: string;
  readonly metadata?: { readonly writeOnly?: unknown };
  readonly pipe?: readonly ValibotSchema[];
  readonly wrapped?: ValibotSchema;
  readonly getter?: (input: unknown) => ValibotSchema;
  readonly options?: readonly ValibotSchema[];
  readonly entries?: Readonly<Record<string, ValibotSchema>>;
  readonly value?: ValibotSchema;
  readonly item?: ValibotSchema;
  readonly items?: readonly ValibotSchema[];
  readonly rest?: ValibotSchema;
}

/** The outline of a valibot schema, with every schema in each pipe. */
export function valibotOutline(root: ValibotSchema): Outline<ValibotSchema> {
  return new Outline<ValibotSchema>(root, { parts, fits: passes });
}

function parts(schema: ValibotSchema): Parts<ValibotSchema> {
  const { kind, type, pipe, wrapped, getter, options = [], entries, items, rest } = schema;
  if (kind !== 'schema')
    return { writeOnly: schema.metadata?.writeOnly === true, isInteger: type === 'integer' };
  if (pipe !== undefined) return { all: pipe };
  if (getter !== undefined) {
    return getter.length === 0 ? { all: [getter(undefined)] } : { select: (value) => [getter(value)] };
  }
  if (wrapped !== undefined) return { all: [wrapped] };
  if (type === 'intersect') return { all: options };
  if (type === 'union' || type === 'variant') return { unions: [options] };
  if (type === 'record') return { rest: schema.value };
  if (entries !== undefined) return { fields: new Map(Object.entries(entries)), rest };
  return { prefix: items, items: schema.item ?? rest };
}
