import type { Context } from '@chainring/core';
import type { RawBuilder } from 'kysely';
import { TYPES, typeOf, type Column } from '../data/column-types.js';
import { filter, operatorsFor, type Operator } from '../data/filters.js';
import { narrow } from '../data/collection.js';
import type { NeedsCollection, SomeEndpoint } from '../types/actions.js';
import type { SearchConfig, TableConfig } from '../types/config.js';
import type { SomeTables } from '../types/rows.js';
import { pagingKeysOf } from './paging.js';
import { onQuery, type QueryReader } from './query.js';
import { scopeEndpoint } from './scope.js';
import { RoleSettings } from './settings.js';

/** Well inside the depth of expression that SQLite allows. */
const MAX_FILTERS = 100;
const MAX_IN_VALUES = 1000;
const COMMAS =
  'A lone value also matches each of its parts between commas. Send it twice to match only the whole.';

function searchable(settings: RoleSettings): Map<string, Column> {
  const { searchOk = [] } = settings.config;
  const columns = Array.isArray(searchOk)
    ? searchOk.map((name: string) => settings.comparable('searchOk', name))
    : Object.entries(searchOk).map(([name, type]) => settings.typed(name, type));
  return new Map(columns.map((column) => [column.name, column]));
}

/** The filters of one parameter, each with its values. */
function split(operator: string, given: string | string[], column: Column | undefined): [string, string[]][] {
  if (operator === 'in') {
    if (typeof given !== 'string') return [[operator, given]];
    // One value that holds a comma looks just like a list, so text is searched for as both.
    const parts = given.split(',');
    if (column?.values?.includes(given)) return [[operator, [given]]];
    const mayBeOne =
      column?.type === 'Str' && !column.values && parts.length > 1 && parts.length !== MAX_IN_VALUES;
    return [[operator, mayBeOne ? [given, ...parts] : parts]];
  }
  // Typed plainly, `age:>==18` parts at its first equals sign.
  return [given]
    .flat()
    .map((text) =>
      /^[<>]$/.test(operator) && text.startsWith('=')
        ? [`${operator}=`, [text.slice(1)]]
        : [operator, [text]],
    );
}

function parametersOf(column: Column): QueryReader['parameters'] {
  const { schema } = typeOf(column);
  return operatorsFor(column).map((operator) => ({
    name: operator === '=' ? column.name : `${column.name}:${operator}`,
    schema:
      operator === 'in'
        ? {
            type: 'array',
            items: schema,
            maxItems: MAX_IN_VALUES,
            ...(column.type === 'Str' && !column.values && { description: COMMAS }),
          }
        : operator.endsWith('like')
          ? TYPES.Str.schema
          : schema,
  }));
}

/** `reserved` are the query keys of paging, which are no filters even where a column has their name. */
export function searchReader(settings: RoleSettings, reserved: readonly string[] = []): QueryReader {
  const { table } = settings;
  const columns = searchable(settings);
  return {
    parameters: [...columns.values()].flatMap(parametersOf).filter(({ name }) => !reserved.includes(name)),
    read(c, faults) {
      const db = settings.db(c);
      const conditions: RawBuilder<boolean>[] = [];
      for (const [key, given = []] of Object.entries(c.req.query)) {
        if (reserved.includes(key)) continue;
        const [, name = key, suffix] = /^(.*):([^:]*)$/s.exec(key) ?? [];
        const column = columns.get(name);
        // A filter that was passed over would answer with too many rows. Other keys are the app's own.
        if (suffix === 'order' || (column === undefined && suffix === undefined && !table.columns.has(name)))
          continue;
        for (const [operator, texts] of split(suffix ?? '=', given, column)) {
          const allowed = column !== undefined && operatorsFor(column).includes(operator as Operator);
          const fits = conditions.length < MAX_FILTERS && texts.length <= MAX_IN_VALUES;
          const condition = allowed && fits && filter(db, table, column, operator as Operator, texts);
          if (condition) conditions.push(condition);
          else faults.set(key, 'invalid');
        }
      }
      c.stash['collection'] = narrow(db, table, settings.collection(c), conditions);
    },
  };
}

/** Search: narrows the collection by the query's filters, such as `name:ilike=ada%`, before an endpoint runs. */
export function search<
  Listing,
  Stash,
  Captures,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  Scoped = never,
>(
  endpoint: Listing & SomeEndpoint<Stash, Captures> & NoInfer<NeedsCollection<'Search', Stash, DB, Name>>,
  config: TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Required<SearchConfig<DB[Name], Declared>>,
): Listing {
  const settings = new RoleSettings('Search', config);
  settings.required('searchOk', 'List the columns that a client may filter by.');
  scopeEndpoint(endpoint as never, settings);
  onQuery(endpoint as never, settings, searchReader(settings, pagingKeysOf.get(endpoint)));
  return endpoint;
}
