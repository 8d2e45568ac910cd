// `NoInfer` stands inside these types, never around one: around it, hooks would be typed before `db: (c) => …`.
import type { ActionMeta, Infer, Schema } from '@chainring/core';
import type { Kysely } from 'kysely';
import type { Columns, OnlyColumnsOf, RowOf, ScopeOf, Unnamed, ValuesOf } from './rows.js';

type Awaitable<Value> = Value | PromiseLike<Value>;
type Names<Declared> = NoInfer<keyof Declared & string>;

/** Where an intersection would blame every key with `never`, this blames the wrong one with what it should be. */
type Checked<Given, Wanted> = Given extends Wanted ? Given : Wanted;

/** The value of a key column. */
export type Key = Unnamed<string | number>;

/** A name for a key of one column, or a list of names for one of several. */
export type OneOrMore = string | readonly string[];

type KeyOf<Row, KeyName> = KeyName extends readonly [string, string, ...string[]]
  ? Pick<Row, KeyName[number] & keyof Row>
  : KeyName extends keyof Row
    ? NonNullable<Row[KeyName]>
    : Key;

type NewKey<KeyName> = KeyName extends readonly [string, string, ...string[]]
  ? Readonly<Record<KeyName[number], Key | bigint>>
  : Key | bigint;

/** Who may: anyone, any user, a user with one of these roles, or whoever a function says `true` of. */
export type Who<C> = 'anyone' | 'signedIn' | readonly string[] | ((c: NoInfer<C>) => Awaitable<boolean>);

/** What every role that reads a table is told of it. */
export interface TableConfig<C, DB, Name extends keyof DB, Declared, Scoped> {
  /** The database, or a function that finds it for a request. */
  readonly db: Kysely<DB> | ((c: NoInfer<C>) => Kysely<DB>);
  /** The table. */
  readonly result: Name;
  /** The columns to send, with their types. With `buildRow` it only gives the types. */
  readonly columns: Checked<Declared, NoInfer<Columns<DB[Name]> & OnlyColumnsOf<DB[Name], Declared>>>;
  /** The column that identifies a row in a URL, or several, which take a segment each. Default: `id`. */
  readonly key?: Names<Declared> | readonly Names<Declared>[];
  /** `'client'` lets a POST give the key, as a field of `body`. */
  readonly keyFrom?: 'client';
  /** `'declared'` selects only the columns that the config names, for a database role that may read no others. */
  readonly select?: 'declared';
  /**
   * The column values of the rows that a request may reach, such as `(c) => ({ org_id: c.stash.org.id })`. They
   * narrow every verb, go into new rows, and never come from the client. `'all'` says that every row may be reached.
   */
  readonly scope?:
    | 'all'
    | ((c: NoInfer<C>) => Checked<Scoped, NoInfer<Awaitable<ScopeOf<DB[Name], Declared, Awaited<Scoped>>>>>);
}

export interface BaseConfig<Table, Declared> {
  /** The name of the `base` link. Default: the table's. */
  readonly name?: string;
  /** Default: the name in kebab case. */
  readonly pathPart?: string;
  /** The `meta` of the `base` link, such as OpenAPI tags. */
  readonly meta?: ActionMeta;
  /** Values that every row of the collection has. A new row is given them. */
  readonly resultCond?: NoInfer<ValuesOf<Table, Declared>>;
}

export interface ObjectConfig<ObjectKey, Capture> {
  /** The row's key in the stash. Default: `object`. */
  readonly objectKey?: ObjectKey;
  /**
   * The name of the capture. Default: `objectKey` followed by `Id`, or `id` if there is no `objectKey`.
   * A key of several columns has a list, by default of the columns' names.
   */
  readonly capture?: Capture;
}

export interface UserConfig<C> {
  /** The roles of the signed-in user. Default: `c.user.roles`. */
  readonly userRoles?: (c: NoInfer<C>) => Awaitable<readonly string[]>;
  /** What the owner column holds for the signed-in user. Default: `c.user.id`. */
  readonly userId?: (c: NoInfer<C>) => Key;
}

export interface OwnerConfig<Row> {
  /** The column that holds the id of the user who made a row. That user may update and delete it. */
  readonly ownerColumn?: Names<Row>;
  /** Gives the owner no more rights than any other user. */
  readonly checkOnlyRoles?: boolean;
}

export interface AccessConfig<C> extends UserConfig<C> {
  /** Who may read. Whatever is declared below the resource's two URLs needs this too. */
  readonly readRoles?: Who<C>;
  /** Who may create. */
  readonly createRoles?: Who<C>;
  /** Who may update, besides the owner. */
  readonly updateRoles?: Who<C>;
  /** Who may delete, besides the owner. */
  readonly deleteRoles?: Who<C>;
}

export interface SearchConfig<Table, Declared> {
  /** What a client may filter by: names from `columns`, or any columns with their types. */
  readonly searchOk?: readonly Names<Declared>[] | NoInfer<Columns<Table>>;
}

export interface OrderConfig<Declared> {
  /** The columns that a client may order by. */
  readonly orderOk?: readonly Names<Declared>[];
}

export interface PageConfig<Declared> {
  /** The order when the client asks for none. Default: by key. */
  readonly resultAttr?: {
    readonly orderBy: readonly (Names<Declared> | `${Names<Declared>} ${'asc' | 'desc'}`)[];
  };
  /** The rows in a page when the client gives no `limit_rows`. Default: 100. */
  readonly limitRows?: number;
  /** The most that `limit_rows` may ask for. Default: 1,000. */
  readonly maxRows?: number;
}

export interface AutocompleteConfig<Declared> {
  /** The column whose text is suggested. */
  readonly autocomplete?: Names<Declared>;
}

export interface RowConfig<C, Row> {
  /** What to send for a row, in place of its `columns`. */
  readonly buildRow?: (row: NoInfer<Row>, c: NoInfer<C>) => Awaitable<object>;
  /** The schema of what `buildRow` returns, for OpenAPI. */
  readonly rowSchema?: Schema;
}

export interface InputConfig<C, Table, Body> {
  /** The schema of a POST or PUT. Only its fields are written. */
  readonly body?: Body;
  /** For each foreign key that a client sends, the rows that it may name: a query for `id` or one other column. */
  readonly references?: {
    readonly [Name in keyof NoInfer<Table>]?: (c: NoInfer<C>) => { toOperationNode(): unknown };
  };
}

export interface KeyConfig<KeyName> {
  /** The column that identifies a row in a URL, or several, which take a segment each. Default: `id`. */
  readonly key?: KeyName;
}

export interface CreateConfig<
  C,
  DB,
  Name extends keyof DB,
  Declared,
  Body,
  KeyName,
> extends KeyConfig<KeyName> {
  /** The key of the rows in a list. Default: the table's name. */
  readonly listKey?: string;
  /** Makes the row, in a transaction, and returns its key. Default: `insert(values)`. */
  readonly create?: (
    c: NoInfer<C>,
    write: NoInfer<{
      /** The client's fields, with the owner and what the collection implies. */
      readonly values: Infer<Body>;
      readonly insert: (
        values: ValuesOf<DB[Name], Declared>,
      ) => Promise<KeyOf<RowOf<DB[Name], Declared>, KeyName>>;
      readonly trx: Kysely<DB>;
    }>,
  ) => Awaitable<NoInfer<NewKey<KeyName>>>;
}

export interface ChangeConfig<C, DB, Name extends keyof DB, Declared, Body> {
  /** The schema of a PUT, where it is not that of a POST. */
  readonly putBody?: Schema;
  /** The schema of a PATCH. Default: that of a PUT with every field optional. */
  readonly patchBody?: Schema;
  /** Changes the row, in a transaction. Default: `save(values)`. */
  readonly update?: (
    c: NoInfer<C>,
    write: NoInfer<{
      /** The row as it is now, locked. */
      readonly row: RowOf<DB[Name], Declared>;
      /** The client's fields. */
      readonly values: Partial<Infer<Body>>;
      readonly save: (values: ValuesOf<DB[Name], Declared>) => Promise<void>;
      readonly trx: Kysely<DB>;
    }>,
  ) => unknown;
  /** Runs before a delete, in its transaction. Return values to write instead, or `false` to keep the row. */
  readonly beforeDelete?: (
    c: NoInfer<C>,
    write: NoInfer<{ readonly row: RowOf<DB[Name], Declared>; readonly trx: Kysely<DB> }>,
  ) => Awaitable<void | boolean | NoInfer<ValuesOf<DB[Name], Declared>>>;
}

/** An endpoint of a resource, by its place in what `simpleCrud` returns. */
export type Verb = 'list.get' | 'list.post' | 'result.get' | 'result.put' | 'result.patch' | 'result.delete';

export interface VerbConfig<Without> {
  /** The endpoints to leave out. */
  readonly without?: readonly Without[];
}

export interface ViewConfig<View> {
  /** Makes the resource read-only, except for the writes whose `…Roles` are given. */
  readonly view?: View;
}

/** The verbs that a view need not have. */
export type ViewMayLack<View> = View extends true ? Exclude<Verb, `${string}.get`> : never;

type Unless<Left, Verbs, Keys extends string> = [Verbs] extends [Left] ? unknown : Record<Keys, unknown>;

/** The keys that are required for the verbs that are not `Left` out. */
export type RequiredFor<Left> = Unless<Left, 'list.get' | 'result.get', 'readRoles'> &
  Unless<Left, 'list.post', 'createRoles' | 'body'> &
  Unless<Left, 'result.put' | 'result.patch', 'updateRoles'> &
  Unless<Left, 'result.delete', 'deleteRoles'>;
