// Keywords of our own for ajv.
import type { _ as template, CodeKeywordDefinition, ErrorObject, FuncKeywordDefinition } from 'ajv';
import type { ObjectNode } from './normalize.js';

/**
 * Runs `$refine` on a value that has passed the schema in `$refined`. A keyword that is a plain function would
 * also be called for a value of the wrong type, on which a user's check may throw.
 */
export function refinedKeyword(_: typeof template): CodeKeywordDefinition {
  return {
    keyword: '$refined',
    error: { message: ({ params }) => _`${params['message']}` },
    code(cxt) {
      const { gen, data } = cxt;
      const valid = gen.name('valid');
      cxt.mergeEvaluated(cxt.subschema({ keyword: '$refined' }, valid));
      const refine = gen.scopeValue('keyword', { ref: (cxt.parentSchema as ObjectNode).$refine });
      const message = gen.const('message', _`${valid} ? ${refine}(${data}) : undefined`);
      cxt.setParams({ message });
      gen.if(_`${message} !== undefined`, () => cxt.error());
      cxt.ok(_`${valid} && ${message} === undefined`);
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
