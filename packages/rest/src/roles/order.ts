import type { Context } from '@chainring/core';
import { ordered, totalOrder, type Sort } from '../data/keyset.js';
import type { NeedsCollection, SomeEndpoint } from '../types/actions.js';
import type { OrderConfig, TableConfig } from '../types/config.js';
import type { SomeTables } from '../types/rows.js';
import { onQuery, type QueryReader } from './query.js';
import { scopeEndpoint } from './scope.js';
import { RoleSettings, type AnyContext } from './settings.js';

const SUFFIX = ':order';

/** By stash, which is one cycle's own. */
const asked = new WeakMap<object, readonly Sort[]>();

/** The total order of a list: the client's, or else this one. */
export function orderFor(
  { table }: RoleSettings,
  c: AnyContext,
  otherwise: readonly Sort[],
): readonly Sort[] {
  // Each role has its own table, so the columns are looked up again.
  const sorts = asked
    .get(c.stash)
    ?.map((sort) => ({ ...sort, column: table.columns.get(sort.column.name) ?? sort.column }));
  return totalOrder(table, sorts ?? otherwise);
}

export function defaultOrder(settings: RoleSettings): Sort[] {
  const { orderBy = [], ...others } = settings.config.resultAttr ?? {};
  if (!Array.isArray(orderBy) || Object.keys(others).length > 0) {
    settings.refuse(
      'has a `resultAttr` that it cannot read',
      "Write one such as `{ orderBy: ['name', 'born desc'] }`.",
    );
  }
  return orderBy.map((text: string) => ({
    column: settings.comparable('resultAttr', text.replace(/ (?:asc|desc)$/, '')),
    descending: text.endsWith(' desc'),
  }));
}

export function orderReader(settings: RoleSettings): QueryReader {
  const { table, config } = settings;
  const columns = new Map(
    config.orderOk?.map((name) => [name + SUFFIX, settings.comparable('orderOk', name)]),
  );
  return {
    parameters: [...columns.keys()].map((name) => ({
      name,
      schema: { type: 'string', enum: ['asc', 'desc'] },
    })),
    read(c, faults) {
      const sorts: Sort[] = [];
      for (const [key, direction] of Object.entries(c.req.query)) {
        if (!key.endsWith(SUFFIX)) continue;
        const column = columns.get(key);
        if (column && (direction === 'asc' || direction === 'desc'))
          sorts.push({ column, descending: direction === 'desc' });
        else faults.set(key, 'invalid');
      }
      if (sorts.length === 0) return;
      asked.set(c.stash, sorts);
      c.stash['collection'] = ordered(
        settings.db(c),
        table,
        settings.collection(c).clearOrderBy(),
        totalOrder(table, sorts),
      );
    },
  };
}

/** Order: orders the collection as the query says, such as `name:order=desc`, before an endpoint runs. */
export function order<
  Listing,
  Stash,
  Captures,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  Scoped = never,
>(
  endpoint: Listing & SomeEndpoint<Stash, Captures> & NoInfer<NeedsCollection<'Order', Stash, DB, Name>>,
  config: TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> & Required<OrderConfig<Declared>>,
): Listing {
  const settings = new RoleSettings('Order', config);
  settings.required('orderOk', 'List the columns that a client may order by.');
  scopeEndpoint(endpoint as never, settings);
  onQuery(endpoint as never, settings, orderReader(settings));
  return endpoint;
}
