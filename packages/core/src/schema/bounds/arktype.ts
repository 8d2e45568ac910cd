import type { StandardSchemaV1 } from '@standard-schema/spec';

/** What we use of an ArkType type. */
interface ArkType {
  readonly $?: { type(definition: 'unknown'): { pipe(...steps: unknown[]): StandardSchemaV1 } };
}

/**
 * A type like this one that stops at its first issue. ArkType's own `errors: 'first'` is a setting of a whole scope, so
 * a step before the type tells the traversal to fail fast, as it does within a union.
 */
export function failingFast(schema: object): StandardSchemaV1.Props | undefined {
  const failFast = (value: unknown, traversal: object): unknown => {
    Object.defineProperty(traversal, 'failFast', { value: true, configurable: true });
    return value;
  };
  return (schema as ArkType).$?.type('unknown').pipe(failFast, schema)['~standard'];
}
