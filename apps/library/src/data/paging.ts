import type { SelectQueryBuilder } from 'kysely';

export interface Page<Row> {
  readonly rows: Row[];
  readonly number: number;
  readonly last: number;
  /** The rows of all pages. */
  readonly total: number;
}

/** One page of an ordered query, or nothing if it is past the last. An empty list has a first page. */
export async function pageOf<Tables, Name extends keyof Tables, Row>(
  query: SelectQueryBuilder<Tables, Name, Row>,
  number: number,
  size: number,
): Promise<Page<Row> | undefined> {
  const { total } = await query
    .clearSelect()
    .clearOrderBy()
    .select((eb) => eb.fn.countAll().as('total'))
    .$castTo<{ total: number }>()
    .executeTakeFirstOrThrow();
  const last = Math.max(1, Math.ceil(total / size));
  if (number > last) return undefined;
  const rows = await query
    .limit(size)
    .offset((number - 1) * size)
    .execute();
  return { rows, number, last, total };
}
