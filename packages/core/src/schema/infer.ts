import type { Upload } from '../http/upload.js';

/**
 * The type of the values that a schema passes: a Standard Schema's output, a TypeBox schema's static type,
 * or what a JSON Schema says. Write a JSON Schema in place, or `as const`.
 */
export type Infer<Of> = Of extends undefined
  ? undefined
  : Of extends { readonly '~standard': { readonly types?: { readonly output: infer Output } | undefined } }
    ? Output
    : Of extends { readonly static: infer Static }
      ? Static
      : Value<Of, Of>;

/** What a client may send to a schema: fields with a default are optional, and a transform takes its input. */
export type Sent<Of> = Of extends undefined
  ? undefined
  : Of extends { readonly '~standard': { readonly types?: { readonly input: infer Input } | undefined } }
    ? Input
    : Of extends { readonly static: infer Static }
      ? Static
      : Value<Of, Of & BeforeDefaults>;

/** A mark on the root, which every level is given. */
interface BeforeDefaults {
  readonly '~beforeDefaults': true;
}

/** What a handler may return under a `response` schema: a JSON Schema's string may be a Date, and a list readonly. */
export type Returned<Of> = Of extends { readonly '~standard': unknown } ? Infer<Of> : Unsent<Infer<Of>>;

type Unsent<Type> = Type extends string
  ? string extends Type
    ? string | Date
    : Type
  : Type extends object
    ? { readonly [Key in keyof Type]: Unsent<Type[Key]> }
    : Type;

type Value<Node, Root> = Node extends { readonly nullable: true }
  ? Combined<Node, Root> | null
  : Node extends false
    ? never
    : Combined<Node, Root>;

/** Most schemas combine nothing, and pay for one test. */
type Combined<Node, Root> = [keyof Node & ('$ref' | 'anyOf' | 'oneOf' | 'allOf')] extends [never]
  ? Own<Node, Root>
  : (Node extends { readonly properties: object } ? Own<Node, Root> : Scalar<Own<Node, Root>>) &
      (Node extends { readonly $ref: infer Ref } ? Value<Target<Ref, Root>, Root> : unknown) &
      (Node extends { readonly anyOf: readonly (infer Branch)[] } ? Value<Branch, Root> : unknown) &
      (Node extends { readonly oneOf: readonly (infer Branch)[] } ? Value<Branch, Root> : unknown) &
      (Node extends { readonly allOf: infer Parts } ? All<Parts, Root> : unknown);

/** A bare `type: 'object'` beside a combination must not let every key in. */
type Scalar<Type> = Record<string, unknown> extends Type ? unknown : Type;

type All<Parts, Root> = Parts extends readonly [infer First, ...infer Rest]
  ? Value<First, Root> & All<Rest, Root>
  : unknown;

type Target<Ref, Root> = Ref extends '#'
  ? Root
  : Ref extends `#/${infer Place extends keyof Root & string}/${infer Name}`
    ? Root[Place][Name & keyof Root[Place]]
    : unknown;

type Own<Node, Root> = Node extends { readonly const: infer Only }
  ? Only
  : Node extends { readonly enum: readonly (infer Member)[] }
    ? Member
    : Node extends { readonly format: 'binary' }
      ? Upload
      : Node extends { readonly type: infer Type }
        ? Named<Type extends readonly (infer Name)[] ? Name : Type, Node, Root>
        : Node extends { readonly properties: object }
          ? ObjectOf<Node, Root>
          : unknown;

interface Scalars {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
}

type Named<Name, Node, Root> = Name extends keyof Scalars
  ? Scalars[Name]
  : Name extends 'object'
    ? ObjectOf<Node, Root>
    : Name extends 'array'
      ? ArrayOf<Node, Root>
      : unknown;

type ArrayOf<Node, Root> = Node extends { readonly prefixItems: infer Items }
  ? { -readonly [Index in keyof Items]: Value<Items[Index], Root> }
  : Node extends { readonly items: infer Item }
    ? Value<Item, Root>[]
    : unknown[];

type ObjectOf<Node, Root> = Node extends { readonly properties: infer Properties }
  ? Fields<Properties, Present<Node, Properties, Root>, Root> &
      (Node extends { readonly additionalProperties: true | object } ? Record<string, unknown> : unknown)
  : Node extends { readonly additionalProperties: infer Other }
    ? Record<string, Value<Other, Root>>
    : Record<string, unknown>;

type Present<Node, Properties, Root> = Root extends BeforeDefaults
  ? Exclude<RequiredKeys<Node>, DefaultedKeys<Properties>>
  : RequiredKeys<Node> | DefaultedKeys<Properties>;

/** A `required` that is not a literal list promises none. */
type RequiredKeys<Node> = Node extends { readonly required: readonly (infer Key)[] }
  ? string extends Key
    ? never
    : Key
  : never;

type DefaultedKeys<Properties> = {
  [Key in keyof Properties]: 'default' extends keyof Properties[Key] ? Key : never;
}[keyof Properties];

type Fields<Properties, Keys, Root> = Flat<
  { -readonly [Key in keyof Properties & Keys]: Value<Properties[Key], Root> } & {
    -readonly [Key in Exclude<keyof Properties, Keys>]?: Value<Properties[Key], Root>;
  }
>;

/** One object type, which is what an editor should show. */
type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};
