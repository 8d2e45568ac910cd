// A role's config as the code sees it. The app's types stop at each role's signature, and since JavaScript
// callers have none, everything is checked again here.
import { callSite, ChainringError } from '@chainring/core';
import type { Action, ActionInfo, ActionMeta, App, Context, Endpoint, Link, Schema } from '@chainring/core';
import { checkNames } from '@chainring/internal';
import { isComparable, toColumn, TYPES, type Column } from '../data/column-types.js';
import { isPlainObject, prepare, type Db, type Query, type Row } from '../data/database.js';
import { TableKey } from '../data/key.js';
import { Table } from '../data/table.js';
import type { AccessConfig, Verb } from '../types/config.js';
import { inScope, scopeOf } from './scope.js';

type Stash = Record<string, unknown>;
export type AnyContext = Context<Stash, Stash, readonly unknown[], unknown, unknown, unknown>;
export type AnyParent = Link<Stash, Stash, unknown>;
export type AnyEndpoint = Endpoint<Stash, Stash>;

export interface Config extends AccessConfig<AnyContext> {
  readonly db?: Db | ((c: AnyContext) => Db);
  readonly result?: string;
  readonly columns?: Readonly<Record<string, unknown>>;
  readonly key?: string | readonly string[];
  readonly keyFrom?: 'client';
  readonly select?: 'declared';
  readonly view?: boolean;
  readonly scope?: 'all' | ((c: AnyContext) => unknown);
  readonly name?: string;
  readonly pathPart?: string;
  readonly meta?: ActionMeta;
  readonly resultCond?: Row;
  readonly resultAttr?: { readonly orderBy: readonly string[] };
  readonly objectKey?: string;
  readonly capture?: string | readonly string[];
  readonly listKey?: string;
  readonly ownerColumn?: string;
  readonly checkOnlyRoles?: boolean;
  readonly searchOk?: readonly string[] | Readonly<Record<string, unknown>>;
  readonly orderOk?: readonly string[];
  readonly limitRows?: number;
  readonly maxRows?: number;
  readonly autocomplete?: string;
  readonly buildRow?: (row: Row, c: AnyContext) => unknown;
  readonly rowSchema?: Schema;
  readonly body?: Schema;
  readonly putBody?: Schema;
  readonly patchBody?: Schema;
  readonly references?: Readonly<Record<string, (c: AnyContext) => Query>>;
  readonly create?: (c: AnyContext, write: object) => unknown;
  readonly update?: (c: AnyContext, write: object) => unknown;
  readonly beforeDelete?: (c: AnyContext, write: object) => unknown;
  readonly without?: readonly Verb[];
}

/** Every role takes every key, so that one config can serve several. */
const KEYS =
  `db result columns key scope name pathPart meta resultCond resultAttr objectKey capture listKey readRoles
  createRoles updateRoles deleteRoles userRoles userId ownerColumn checkOnlyRoles searchOk orderOk limitRows maxRows
  autocomplete buildRow rowSchema body putBody patchBody references create update beforeDelete without
  keyFrom select view`.split(/\s+/);
/** Each verb with the right that it needs. */
const RIGHTS = {
  'list.get': 'readRoles',
  'list.post': 'createRoles',
  'result.get': 'readRoles',
  'result.put': 'updateRoles',
  'result.patch': 'updateRoles',
  'result.delete': 'deleteRoles',
} as const;
const VERBS = Object.keys(RIGHTS);

/** One REST role's config, checked, with the table that it describes. */
export class RoleSettings {
  readonly config: Config;
  readonly #site = callSite();
  #table: Table | undefined;

  constructor(
    readonly role: string,
    config: object,
  ) {
    this.config = { ...config };
    checkNames(this.config, KEYS, (key, hint) =>
      this.refuse(`has the unknown key \`${key}\``, `${hint}The keys are ${KEYS.join(', ')}.`),
    );
    const verb = this.config.without?.find((one) => !VERBS.includes(one));
    if (verb !== undefined) this.refuse(`cannot leave out "${verb}"`, `The verbs are ${VERBS.join(', ')}.`);
    for (const [key, only] of [
      ['keyFrom', 'client'],
      ['select', 'declared'],
    ] as const) {
      if ((this.config[key] ?? only) !== only)
        this.refuse(`has a \`${key}\` that it cannot read`, `Give '${only}', or leave it out.`);
    }
    const { scope = 'all', resultCond, references } = this.config;
    if (scope !== 'all' && typeof scope !== 'function') {
      this.refuse(
        'has a `scope` that it cannot read',
        "Give a function such as `(c) => ({ org_id: c.stash.org.id })`, or 'all'. Fixed values go in `resultCond`.",
      );
    }
    // Refuses a function, a promise or a map: it has no entries, so it would hold nothing back.
    for (const [key, value] of Object.entries({ resultCond, references })) {
      if (!value || isPlainObject(value) || (typeof value === 'object' && Object.keys(value).length > 0))
        continue;
      this.refuse(
        `has a \`${key}\` that is no object of columns`,
        'Give an object with a key for each column. Values that depend on the request go in `scope`.',
      );
    }
  }

  refuse(problem: string, remedy: string, code = 'CHAINRING_REST_BAD_CONFIG'): never {
    const { result } = this.config;
    throw new ChainringError(code, `${this.role}${result ? ` of ${result}` : ''} ${problem}.`, {
      source: this.#site,
      remedy,
    });
  }

  /** For what a role needs of the actions around it. */
  lacks(requirement: string, remedy: string): never {
    return this.refuse(`needs ${requirement}`, remedy, 'CHAINRING_REST_REQUIREMENT');
  }

  required<Key extends keyof Config>(key: Key, remedy: string): NonNullable<Config[Key]> {
    return this.config[key] ?? this.refuse(`has no \`${key}\``, remedy);
  }

  has(verb: Verb): boolean {
    const { config } = this;
    const right = RIGHTS[verb];
    if (config.view && right !== 'readRoles' && config[right] === undefined) return false;
    return !config.without?.includes(verb);
  }

  get objectKey(): string {
    return this.config.objectKey ?? 'object';
  }

  get table(): Table {
    if (this.#table !== undefined) return this.#table;
    this.required('db', 'Pass a Kysely instance, or a function of the context that returns one.');
    const name = this.required('result', 'Give the name of the table.');
    const declared = this.required(
      'columns',
      "List the columns to send, as in `{ id: 'Int', name: 'Str' }`.",
    );
    const columns = new Map(
      Object.entries(declared).map(([column, type]) => [column, this.typed(column, type)]),
    );
    const { key = 'id', select, ownerColumn, searchOk = [] } = this.config;
    const names = [key].flat();
    if (names.length === 0 || new Set(names).size < names.length)
      this.refuse('has a `key` that it cannot read', 'Name a column, or list several, each once.');
    const keys = names.map((one) => {
      const column = columns.get(one);
      if (column && !column.nullable && isComparable(column) && !['Num', 'Bool'].includes(column.type))
        return column;
      return this.refuse(
        `cannot use "${one}" as its key`,
        'Put it in `columns` with no `?`, as an integer, a Decimal, text or a time, or name another column in `key`.',
      );
    });
    const searched = Array.isArray(searchOk) ? [] : Object.keys(searchOk);
    const needed = new Set([...columns.keys(), ...searched, ...(ownerColumn ? [ownerColumn] : [])]);
    return (this.#table = new Table(name, columns, new TableKey(keys), select && [...needed]));
  }

  typed(name: string, type: unknown): Column {
    const remedy = `The types are ${Object.keys(TYPES).join(', ')}, with \`[]\` after one for an array and \`?\` if it may be null. An enum is a list of its values.`;
    return toColumn(name, type) ?? this.refuse(`gives "${name}" the type ${JSON.stringify(type)}`, remedy);
  }

  /** The declared column that the config's `key` names, to search or order by. */
  comparable(key: keyof Config, name: string): Column {
    const column = this.table.columns.get(name);
    if (column !== undefined && isComparable(column)) return column;
    return this.refuse(
      `names "${name}" in \`${key}\``,
      'Name one of `columns` that is not Json, Bytes or an array.',
    );
  }

  db(c: AnyContext): Db {
    const { db } = this.config;
    return prepare(typeof db === 'function' ? db(c) : db!);
  }

  /** The stash's collection, within the request's scope. */
  collection(c: AnyContext): Query {
    const collection = c.stash['collection'] as Query | undefined;
    if (typeof collection?.clearSelect === 'function') return inScope(scopeOf(this, c), collection);
    return this.lacks(
      '`collection` in the stash',
      'Declare it below autoBase, or below a link that returns one.',
    );
  }

  row(c: AnyContext): Row {
    const row = c.stash[this.objectKey];
    if (typeof row === 'object' && row !== null) return row as Row;
    return this.lacks(
      `\`${this.objectKey}\` in the stash`,
      'Declare it below autoObject, with the same `objectKey`.',
    );
  }
}

/** Works something out at start-up for each app that has the action, for that action's handlers to read. */
export function perApp<Value>(
  action: Action,
  compute: (action: ActionInfo, app: App) => Value,
): (c: AnyContext) => Value {
  const values = new WeakMap<ActionInfo['controller'], Value>();
  action.onStart((info, app) => void values.set(info.controller, compute(info, app)));
  return (c) => values.get(c.controller)!;
}
