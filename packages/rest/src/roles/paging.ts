import { TYPES } from '../data/column-types.js';
import { readCursor, writeCursor } from '../data/cursor.js';
import type { Row } from '../data/database.js';
import { readPage, type Sort } from '../data/keyset.js';
import { violationOf } from '../data/violations.js';
import { formError, refuseFields } from '../wire/errors.js';
import { orderFor } from './order.js';
import type { QueryReader } from './query.js';
import type { AnyContext, RoleSettings } from './settings.js';

/** For each endpoint that pages, the query keys that it reads for that. */
export const pagingKeysOf = new WeakMap<object, readonly string[]>();

export interface Paging {
  /** Checks `limit_rows`. */
  readonly reader: QueryReader;
  /** The page that the request asks for, and the cursor of the next if there is one. */
  page(c: AnyContext): Promise<{ rows: Row[]; cursor: string | undefined }>;
}

/** With `firstOnly`, the caller sends no cursor, so a page may end anywhere. */
export function paging(
  settings: RoleSettings,
  usualOrder: readonly Sort[],
  { firstOnly = false } = {},
): Paging {
  const { maxRows = 1000, limitRows = Math.min(100, maxRows) } = settings.config;
  if (![limitRows, maxRows].every(Number.isSafeInteger) || limitRows < 1 || limitRows > maxRows) {
    settings.refuse(
      `has \`limitRows\` ${limitRows} and \`maxRows\` ${maxRows}`,
      'Give whole numbers, with 1 ≤ limitRows ≤ maxRows.',
    );
  }
  const sizeOf = (c: AnyContext): number =>
    Number(TYPES.Int.read(c.req.query['limit_rows'] ?? limitRows) ?? 0);

  const reader: QueryReader = {
    parameters: [
      { name: 'limit_rows', schema: { type: 'integer', minimum: 1, maximum: maxRows, default: limitRows } },
    ],
    read(c, faults) {
      const size = sizeOf(c);
      if (size < 1 || size > maxRows) faults.set('limit_rows', 'invalid');
      if (size > maxRows) faults.message = `limit_rows is at most ${maxRows} (maxRows).`;
    },
  };

  const page: Paging['page'] = async (c) => {
    const order = orderFor(settings, c, usualOrder);
    const { cursor } = c.req.query;
    const after = typeof cursor === 'string' ? readCursor(order, cursor) : undefined;
    if (cursor !== undefined && after === undefined) throw formError({ cursor: 'invalid' });
    try {
      const { rows, last } = await readPage(settings.db(c), settings.table, settings.collection(c), {
        order,
        after,
        size: sizeOf(c),
        mostTies: firstOnly ? undefined : maxRows,
      });
      return { rows, cursor: last && writeCursor(order, last) };
    } catch (thrown) {
      // A value can be of the declared type and still not fit the column's own, such as an enum.
      const hasQuery = Object.keys(c.req.query).length > 0;
      throw hasQuery && violationOf(thrown)?.kind === 'value' ? refuseFields([['query', 'invalid']]) : thrown;
    }
  };
  return { reader, page };
}
