import type { Context } from '@chainring/core';
import { schemaOf, TYPES } from '../data/column-types.js';
import { describe } from '../openapi/notes.js';
import { objectSchema } from '../openapi/schemas.js';
import type { NeedsCollection, SomeEndpoint } from '../types/actions.js';
import type { AutocompleteConfig, PageConfig, TableConfig } from '../types/config.js';
import type { SomeTables } from '../types/rows.js';
import { keySchema } from './key.js';
import { paging } from './paging.js';
import { onQuery } from './query.js';
import { scopeEndpoint } from './scope.js';
import { RoleSettings, type AnyContext, type AnyEndpoint } from './settings.js';

/** The second is how CatalystX::Eta spells it, and what its clients send. */
const FLAGS = ['list_autocomplete', 'list_autocompleate'] as const;

export function addAutocomplete(endpoint: AnyEndpoint, settings: RoleSettings): void {
  const { primary } = settings.table;
  const column = settings.comparable(
    'autocomplete',
    settings.required('autocomplete', 'Name the column to suggest.'),
  );
  const { reader, page } = paging(settings, [{ column, descending: false }], { firstOnly: true });
  const flag = (c: AnyContext, name: string): unknown => TYPES.Bool.read(c.req.query[name] ?? false);

  onQuery(endpoint, settings, {
    parameters: [...reader.parameters, { name: FLAGS[0], schema: TYPES.Bool.schema }],
    read(c, faults) {
      reader.read(c, faults);
      for (const name of FLAGS) if (flag(c, name) === undefined) faults.set(name, 'invalid');
    },
  });
  endpoint.around(async (given, next) => {
    const c = given as AnyContext;
    if (!['GET', 'HEAD'].includes(c.req.method) || !FLAGS.some((name) => flag(c, name))) return next();
    const { rows } = await page(c);
    return { suggestions: rows.map((row) => ({ value: row[column.name], data: primary.of(row) })) };
  });
  const items = objectSchema({ value: schemaOf(column), data: keySchema(settings) });
  const schema = objectSchema({ suggestions: { type: 'array', items } });
  endpoint.onStart((action) => describe(action, 'GET', { answers: [{ status: 200, schema }] }));
}

/** ListAutocomplete: makes a list answer `list_autocomplete=1` with `{ suggestions: [{ value, data }] }`. */
export function listAutocomplete<
  Listing,
  Stash,
  Captures,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  Scoped = never,
>(
  endpoint: Listing &
    SomeEndpoint<Stash, Captures> &
    NoInfer<NeedsCollection<'ListAutocomplete', Stash, DB, Name>>,
  config: TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Required<AutocompleteConfig<Declared>> &
    Omit<PageConfig<Declared>, 'resultAttr'>,
): Listing {
  const settings = new RoleSettings('ListAutocomplete', config);
  scopeEndpoint(endpoint as never, settings);
  addAutocomplete(endpoint as never, settings);
  return endpoint;
}
