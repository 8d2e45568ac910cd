import type { Selectable, SelectQueryBuilder, Updateable } from 'kysely';
import type { ItemName, TypeName, ValueOfType } from '../data/column-types.js';

/**
 * `Type`, with no name that the compiler remembers. An app that exports a resource has its type written into
 * declarations, which can import only what our entry file exports.
 */
export type Unnamed<Type> = [Type] extends [unknown] ? Type : never;

/** A lazy query for the rows of a table that a request may reach. Narrow it with `where`. */
export type Collection<DB, Table extends keyof DB> = SelectQueryBuilder<DB, Table, object>;

/**
 * The default of every role's `DB`. The compiler checks a config once before it looks into `db: (c) => …`, and
 * any table and column must pass then.
 */
export type SomeTables = Record<string, Record<string, unknown>>;

type TypesFor<Value> = Value extends boolean
  ? 'Bool'
  : Value extends number
    ? 'Int' | 'Num' | 'Bool' | 'BigInt' | 'Decimal'
    : Value extends bigint
      ? 'BigInt' | 'Int'
      : Value extends Date
        ? 'Date' | 'DateTime' | 'LocalDateTime'
        : Value extends string
          ? TypeName | `${ItemName}[]`
          : Value extends Uint8Array
            ? 'Bytes'
            : Value extends readonly (infer Item)[]
              ? 'Json' | `${TypesFor<NonNullable<Item>> & ItemName}[]`
              : 'Json';

/** The values of an enum, with `null` among them if the column may be null. */
type Enum<Value> = [NonNullable<Value>] extends [string] ? readonly Value[] : never;

type Declaration<Value> = unknown extends Value
  ? `${TypeName | `${ItemName}[]`}${'' | '?'}` | Enum<string | null>
  : Enum<Value> | (null extends Value ? `${TypesFor<NonNullable<Value>>}?` : TypesFor<Value>);

/** Columns of a table, each with its type. `?` marks one that may be null. */
export type Columns<Table> = {
  readonly [Name in keyof Selectable<Table>]?: Declaration<Selectable<Table>[Name]>;
};

export type OnlyColumnsOf<Table, Given> = {
  readonly [Name in Exclude<keyof Given, keyof Table>]: `The table has no column named ${Name & string}.`;
};

/** The table's own type where that is as exact, such as a union of words, and else that of the declaration. */
type Decoded<Own, Declared> = Declared extends 'Json' | 'Json?'
  ? [NonNullable<Own>] extends [string]
    ? unknown
    : Own
  : Declared extends `${infer Type}?`
    ? Decoded<NonNullable<Own>, Type> | null
    : Declared extends readonly (infer Value)[]
      ? Value | (Own & null)
      : Declared extends `${infer Item extends ItemName}[]`
        ? (ValueOfType[Item] | null)[]
        : [Own] extends [ValueOfType[Declared & TypeName]]
          ? Own
          : ValueOfType[Declared & TypeName];

/** A whole row, with the declared columns decoded. */
export type RowOf<Table, Declared> = Unnamed<{
  [Name in keyof Selectable<Table>]: Name extends keyof Declared
    ? Decoded<Selectable<Table>[Name], Declared[Name]>
    : Selectable<Table>[Name];
}>;

/** The compiler widens what a function without parameters returns, so a union of words takes any string. */
type Widened<Value> = Value extends string ? string : Value extends number ? number : Value;

/** What a scope with the `Given` columns must hold. `undefined` is no value, and there must be a column. */
export type ScopeOf<Table, Declared, Given> = Given extends object
  ? Record<never, never> extends Given
    ? NoScope
    : {
        readonly [Name in keyof Given]: Name extends keyof Selectable<Table>
          ? Widened<RowOf<Table, Declared>[Name] | Selectable<Table>[Name]>
          : `The table has no column named ${Name & string}.`;
      }
  : NoScope;

type NoScope = 'A scope gives a value for at least one column.';

/** Values to write, as the table or a row has them. */
export type ValuesOf<Table, Declared> = {
  [Name in keyof Table]?:
    | RowOf<Table, Declared>[Name & keyof Selectable<Table>]
    | Updateable<Table>[Name & keyof Updateable<Table>]
    | undefined;
};
