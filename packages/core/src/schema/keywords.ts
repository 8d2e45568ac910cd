// Keywords of our own for ajv.
import type { _ as template, CodeKeywordDefinition, ErrorObject, FuncKeywordDefinition } from 'ajv';
import type { ObjectNode } from './normalize.js';
import { isMultiple, UNSAFE_INTEGER } from './numbers.js';
import { findDuplicate } from './unique-items.js';

/**
 * Runs `$refine` on a value that has passed the schema in `$refined`. A keyword that is a plain function would
 * also be called for a value of the wrong type, on which a user's check may throw. With `isSkipped`, only
 * the schema is run.
 */
export function refinedKeyword(_: typeof template, isSkipped: boolean): CodeKeywordDefinition {
  return {
    keyword: '$refined',
    error: {
      message: ({ params }) => _`${params['message']}`,
      params: ({ parentSchema }) => _`{ refines: ${(parentSchema as ObjectNode).$keyword} }`,
    },
    code(cxt) {
      const { gen, data } = cxt;
      const valid = gen.name('valid');
      cxt.mergeEvaluated(cxt.subschema({ keyword: '$refined' }, valid));
      if (isSkipped) return cxt.ok(valid);
      const refine = gen.scopeValue('keyword', { ref: (cxt.parentSchema as ObjectNode).$refine });
      const message = gen.const('message', _`${valid} ? ${refine}(${data}) : undefined`);
      cxt.setParams({ message });
      gen.if(_`${message} !== undefined`, () => cxt.error());
      cxt.ok(_`${valid} && ${message} === undefined`);
    },
  };
}

/** `multipleOf`, exact for decimal fractions. */
export function multipleOfKeyword(_: typeof template): CodeKeywordDefinition {
  return {
    keyword: 'multipleOf',
    type: 'number',
    schemaType: 'number',
    error: {
      message: ({ schema }) => `must be multiple of ${String(schema)}`,
      params: ({ schemaCode }) => _`{ multipleOf: ${schemaCode} }`,
    },
    code(cxt) {
      cxt.pass(_`${cxt.gen.scopeValue('keyword', { ref: isMultiple })}(${cxt.data}, ${cxt.schemaCode})`);
    },
  };
}

/** Ajv's `Type.Num`, which it does not export. */
const INDEX = 0;

/** `contains`, with `minContains` and `maxContains`. Ajv's keeps the errors of every item that it tries. */
export function containsKeyword(_: typeof template): CodeKeywordDefinition {
  type Bounds = [min: number, max: number | undefined];
  const boundsOf = ({ minContains = 1, maxContains }: Record<string, unknown> = {}): Bounds =>
    [minContains, maxContains] as Bounds;
  return {
    keyword: 'contains',
    type: 'array',
    schemaType: ['object', 'boolean'],
    before: 'unevaluatedItems',
    trackErrors: true,
    error: {
      message({ parentSchema }) {
        const [min, max] = boundsOf(parentSchema);
        return `must contain at least ${min}${max === undefined ? '' : ` and no more than ${max}`} valid item(s)`;
      },
    },
    code(cxt) {
      const { gen, data } = cxt;
      const [min, max = Number.MAX_SAFE_INTEGER] = boundsOf(cxt.parentSchema);
      const count = gen.let('count', 0);
      const valid = gen.name('valid');
      cxt.it.items = true;
      gen.forRange('i', 0, _`${data}.length`, (index) => {
        const asQuestion = { compositeRule: true, createErrors: false, allErrors: false } as const;
        cxt.subschema({ keyword: 'contains', dataProp: index, dataPropType: INDEX, ...asQuestion }, valid);
        gen.if(valid, _`${count}++`);
        cxt.reset();
      });
      cxt.pass(_`${count} >= ${min} && ${count} <= ${max}`);
    },
  };
}

/** `uniqueItems`, in linear time. */
export function uniqueItemsKeyword(_: typeof template): CodeKeywordDefinition {
  return {
    keyword: 'uniqueItems',
    type: 'array',
    schemaType: 'boolean',
    error: {
      message: ({ params }) =>
        _`"must not have duplicate items (items ## " + ${params['pair']}.join(" and ") + " are identical)"`,
    },
    code(cxt) {
      if (cxt.schema !== true) return;
      const { gen, data } = cxt;
      const pair = gen.const('pair', _`${gen.scopeValue('keyword', { ref: findDuplicate })}(${data})`);
      cxt.setParams({ pair });
      cxt.pass(_`${pair} === undefined`);
    },
  };
}

/**
 * Whether a validator has met an integer beyond 2⁵³, and whether it refuses one. A result may hold such a number, and
 * so may a field of input whose union has `number` too, so input is checked for them in a second run.
 */
export const unsafeIntegers = { wereSeen: false, areRefused: false };

/** Adds to `type: 'integer'` the watch that `unsafeIntegers` describes. */
export function safeIntegerKeyword(_: typeof template): CodeKeywordDefinition {
  const refuses = (): boolean => {
    unsafeIntegers.wereSeen = true;
    return unsafeIntegers.areRefused;
  };
  return {
    keyword: '$integer',
    type: 'number',
    error: { message: UNSAFE_INTEGER },
    code(cxt) {
      const isUnsafe = _`Math.abs(${cxt.data}) > ${Number.MAX_SAFE_INTEGER}`;
      cxt.fail(_`${isUnsafe} && ${cxt.gen.scopeValue('keyword', { ref: refuses })}()`);
    },
  };
}

/** The write-only fields of each copy of a result. */
export const writeOnlyNames = new WeakMap<object, readonly string[]>();

/** `required` for a result, which need not have its write-only fields. */
export function requiredInResult(ownProperties: boolean): FuncKeywordDefinition {
  return {
    keyword: 'required',
    type: 'object',
    compile(names: readonly string[], _parent, { createErrors }) {
      // Within `if` and `not`, where ajv makes no errors, `required` asks whether a field is there.
      const isQuestion = createErrors === false;
      const validate = (data: Record<string, unknown>): boolean => {
        const excused = isQuestion ? undefined : writeOnlyNames.get(data);
        validate.errors = names
          .filter((name) => data[name] === undefined || (ownProperties && !Object.hasOwn(data, name)))
          .filter((name) => !excused?.includes(name))
          .map((missingProperty) => ({ keyword: 'required', params: { missingProperty } }));
        return validate.errors.length === 0;
      };
      validate.errors = [] as Partial<ErrorObject>[];
      return validate;
    },
  };
}
