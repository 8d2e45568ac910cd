type Dropped = undefined | void | symbol | ((...args: never[]) => unknown);

type Element<Value> = Value extends Dropped ? null : AsJson<Value>;

/** What is left of a value after `JSON.stringify` and `JSON.parse`: a `Date` is a string, a method is gone. */
export type AsJson<Value> = unknown extends Value
  ? unknown
  : Value extends { toJSON(): infer Json }
    ? AsJson<Json>
    : Value extends string | number | boolean | null | undefined
      ? Value
      : Value extends Dropped | bigint
        ? never
        : Value extends readonly unknown[]
          ? { -readonly [Index in keyof Value]: Element<Value[Index]> }
          : Value extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
            ? Record<string, never>
            : { -readonly [Key in keyof Value as Carried<Key, Value[Key]>]: AsJson<Value[Key]> };

type Carried<Key, Value> = Key extends symbol ? never : [Value] extends [Dropped] ? never : Key;

/** What `JSON.stringify` turns into a `Value`: a `Date` may be given as itself or as its string. */
export type ForJson<Value> = unknown extends Value
  ? unknown
  : Value extends { toJSON(): infer Json }
    ? Value | Json
    : Value extends object
      ? { readonly [Key in keyof Value]: ForJson<Value[Key]> }
      : Value;
