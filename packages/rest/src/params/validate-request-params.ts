import { ChainringError, compileSchema, type Infer, type RequestContext, type Schema } from '@chainring/core';
import { isStorable, TYPES, type TypeName, type ValueOfType } from '../data/column-types.js';
import { compileAhead } from '../data/compile-ahead.js';
import { refuseFields, type Faults } from '../wire/errors.js';

interface Param {
  /** A type's name, such as `Int`, or a schema. */
  readonly type: TypeName | Schema;
  /** Default: false. */
  readonly required?: boolean;
}

type ValueOf<Type> = Type extends TypeName ? ValueOfType[Type] : Infer<Type>;

type Values<Params extends Record<string, Param>> = {
  -readonly [Name in keyof Params]:
    ValueOf<Params[Name]['type']> | (Params[Name] extends { readonly required: true } ? never : undefined);
};

for (const { schema } of Object.values(TYPES)) compileAhead(schema);

function schemaFor(name: string, type: Param['type']): Schema {
  if (typeof type !== 'string') return type;
  if (Object.hasOwn(TYPES, type)) return TYPES[type].schema;
  throw new ChainringError(
    'CHAINRING_REST_BAD_CONFIG',
    `The parameter "${name}" has the unknown type "${type}".`,
    {
      remedy: `Give a schema, or one of ${Object.keys(TYPES).join(', ')}.`,
    },
  );
}

/** What came as `name[]` or `name[key]`, by its brackets alone, which `compileSchema` reads as parts of the whole. */
function partsOf(name: string, sent: ReadonlyMap<string, unknown>, params: object): unknown {
  const parts = [...sent]
    .filter(([key]) => key.startsWith(`${name}[`) && !Object.hasOwn(params, key))
    .map(([key, value]) => [key.slice(name.length), value] as const);
  if (parts.length === 0) return undefined;
  const fields: Record<string, unknown> = Object.fromEntries(parts);
  if ((sent.get(name) ?? '') !== '') fields['[]'] = [sent.get(name), fields['[]'] ?? []].flat();
  return fields;
}

/**
 * TypesValidation: gives the named parameters of the body and the query, typed. It refuses with a form error
 * that names every one that is missing or invalid. `0` and `false` are values; null and empty text are not.
 *
 * ```ts
 * const { days } = await validateRequestParams(c, { days: { type: 'Int', required: true } });
 * ```
 */
export async function validateRequestParams<const Params extends Record<string, Param>>(
  c: RequestContext,
  params: Params,
): Promise<Values<Params>> {
  const body = ['GET', 'HEAD'].includes(c.req.method) ? undefined : await c.req.data();
  const sent = new Map([
    ...Object.entries(c.req.query),
    ...(typeof body === 'object' ? Object.entries(body ?? {}) : []),
  ]);
  const values: [string, unknown][] = [];
  const faults: Faults = new Map();
  for (const [name, { type, required }] of Object.entries(params)) {
    const validate = compileSchema(schemaFor(name, type), { coerce: true });
    const given = partsOf(name, sent, params) ?? sent.get(name) ?? '';
    if (given === '') {
      if (required) faults.set(name, 'missing');
      continue;
    }
    const { ok, value } = await validate(given);
    // A name says more than its schema can, such as the range of a BigInt.
    const fits = typeof type === 'string' ? TYPES[type].read(value) !== undefined : isStorable(value);
    if (ok && fits) values.push([name, value]);
    else faults.set(name, 'invalid');
  }
  if (faults.size > 0) c.fail(400, refuseFields(faults));
  return Object.fromEntries(values) as Values<Params>;
}
