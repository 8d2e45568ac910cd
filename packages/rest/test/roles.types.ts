import type { Generated, Kysely } from 'kysely';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';
import { Int, type Parent } from '@chainring/core';
import * as rest from '@chainring/rest';

interface Tables {
  books: {
    id: Generated<number>;
    branch: number;
    title: string;
    kind: 'novel' | 'verse';
    lent: number;
    due: Date | null;
    serial: bigint;
  };
  editions: { id: Generated<string>; book_id: number; pages: number };
}
declare const db: Kysely<Tables>;

const api = rest.restController('Api');
const branch = api.link('branch', { captureArgs: { branch: Int } }, () => ({ db, staff: ['ann'] }));
const anyone = {
  readRoles: 'anyone',
  createRoles: 'anyone',
  updateRoles: 'anyone',
  deleteRoles: 'anyone',
} as const;
const table = { db, result: 'books', columns: { id: 'Int', title: 'Str' } } as const;
const body = z.object({ title: z.string() });

// Rows flow from the table into the stash and the hooks, decoded as `columns` says.
export const books = rest.simpleCrud(branch, {
  db: (c) => c.stash.db,
  result: 'books',
  columns: { id: 'Int', kind: 'Str', lent: 'Bool', due: 'DateTime?', serial: 'BigInt' },
  objectKey: 'book',
  body,
  searchOk: ['kind'],
  ...anyone,
  createRoles: (c) => c.stash.staff.includes('ann'),
  buildRow: (row, c) => ({ title: row.title.trim(), branch: c.captures.branch }),
  create: (c, { values, insert }) => insert({ title: values.title + c.body.title, lent: true }),
  update: (_c, { row, values, save }) => save({ title: values.title ?? row.title }),
  beforeDelete: (_c, { row }) => (row.lent ? false : { lent: true }),
  references: { branch: () => db.selectFrom('editions').select('book_id') },
});
books.base.after((c) => ({ collection: c.stash.collection.where('branch', '=', c.captures.branch) }));
books.base.after((c) => ({ collection: c.stash.collection.innerJoin('editions', 'book_id', 'books.id') }));
books.list.post.after((c) => expectTypeOf(c.body).toEqualTypeOf<{ title: string }>());
books.object.get('x', (c) => {
  expectTypeOf(c.stash.book).toEqualTypeOf<{
    id: number;
    branch: number;
    title: string;
    kind: 'novel' | 'verse';
    lent: boolean;
    due: string | null;
    serial: string;
  }>();
  return c.uriFor(books.result.get) + c.uriFor(books.result.get, { bookId: 2 });
});

// A nested resource has its own collection, and its parent's row.
export const editions = rest.simpleCrud(books.object, {
  db,
  result: 'editions',
  columns: { id: 'Uuid' },
  readRoles: 'anyone',
  without: ['list.post', 'result.put', 'result.patch', 'result.delete'],
});
editions.base.after((c) => ({ collection: c.stash.collection.where('book_id', '=', c.stash.book.id) }));
// @ts-expect-error `title` is a column of the outer collection.
editions.base.get('x', (c) => c.stash.collection.where('title', '=', ''));
// @ts-expect-error The verb was left out.
void editions.list.post;

// A resource can be a reusable piece.
export const piece = (parent: Parent<{ staff: string[] }>) =>
  rest.simpleCrud(parent, { ...table, ...anyone, body });

function narrowed<Stash extends { staff: string[] }>(parent: Parent<Stash>): void {
  const { base, object } = rest.simpleCrud(parent, { ...table, ...anyone, body });
  base.get('first', (c) => c.stash.collection.where('title', '=', '').execute());
  object.get('title', (c) => c.stash.object.title);
}
narrowed(branch);

// Single roles.
export const base = rest.autoBase(branch, table);
export const object = rest.autoObject(base, { ...table, objectKey: 'book' });
export const list = rest.autoList(base, {
  ...table,
  body,
  readRoles: 'anyone',
  createRoles: (c) => c.stash.staff.length > 0,
});
export const result = rest.autoResult(object, {
  ...table,
  ...anyone,
  body,
  objectKey: 'book',
  buildRow: (row) => ({ id: row.id }),
});
rest.autoObject(base, { ...table, db: (c) => c.stash.db }).get('x', (c) => c.stash.object.title);
export const own = base.get('own', () => {});
rest.listAutocomplete(
  rest.order(rest.search(own, { ...table, searchOk: { branch: 'Int' } }), { ...table, orderOk: ['title'] }),
  { ...table, autocomplete: 'title' },
);
rest.checkRoleForPut(
  object.put('own', () => {}),
  { objectKey: 'book', ownerColumn: 'branch', updateRoles: [] },
);
export const assigned = rest.assignCollection(branch, { ...table, readRoles: 'signedIn' });
export const shown = assigned.object.get('x', (c) => c.stash.object.title);
export const {
  list: { post },
  result: { put },
} = books;

// @ts-expect-error AutoObject needs a collection.
rest.autoObject(branch, table);
// @ts-expect-error The collection is of another table.
rest.autoObject(editions.base, table);
// @ts-expect-error AutoResult needs the row.
rest.autoResult(base, { ...table, ...anyone, body });
const bare = api.put('bare', () => {});
// @ts-expect-error Search needs a collection.
rest.search(bare, { ...table, searchOk: ['title'] });
// @ts-expect-error CheckRoleForPUT needs the row.
rest.checkRoleForPut(bare, { updateRoles: [] });

const whole = { ...table, ...anyone, body };
// @ts-expect-error Who may delete?
rest.simpleCrud(api, { ...table, body, readRoles: 'anyone', createRoles: [], updateRoles: [] });
// @ts-expect-error No such table.
rest.simpleCrud(api, { ...whole, result: 'boks' });
// @ts-expect-error No such column.
rest.simpleCrud(api, { ...whole, columns: { id: 'Int', titel: 'Str' } });
// @ts-expect-error `due` may be null.
rest.simpleCrud(api, { ...whole, columns: { id: 'Int', due: 'DateTime' } });
// @ts-expect-error `kind` is not in `columns`.
rest.simpleCrud(api, { ...whole, orderOk: ['kind'] });
// @ts-expect-error No such owner column.
rest.simpleCrud(api, { ...whole, ownerColumn: 'user_id' });
// @ts-expect-error A misspelt key.
rest.simpleCrud(api, { ...whole, checkOnlyRole: true });

// `insert` gives the key as its column has it.
rest.simpleCrud(api, {
  ...whole,
  create: (_c, { values, insert }) => insert(values).then((id) => id * 1),
});
rest.simpleCrud(api, {
  ...whole,
  key: 'title',
  create: (_c, { values, insert }) => insert(values).then((title) => title.trim()),
});
// @ts-expect-error The key is not in `columns`.
rest.simpleCrud(api, { ...whole, key: 'kind' });

api.post('params', async (c) => {
  const params = await rest.validateRequestParams(c, {
    days: { type: 'Int', required: true },
    rush: { type: 'Bool' },
  });
  expectTypeOf(params).toEqualTypeOf<{ days: number; rush: boolean | undefined }>();
});

// A scope sees the parent's context, and gives values of the table's columns.
rest.simpleCrud(branch, { ...whole, scope: (c) => ({ branch: c.captures.branch, due: null }) });
rest.simpleCrud(branch, {
  ...whole,
  db: (c) => c.stash.db,
  scope: async (c) => ({ branch: c.captures.branch }),
});
rest.simpleCrud(branch, { ...whole, scope: () => ({ kind: 'novel' }) });
rest.simpleCrud(branch, { ...whole, scope: 'all' });
rest.autoBase(books.object, { ...table, scope: (c) => ({ branch: c.stash.book.branch }) });
rest.assignCollection(branch, {
  ...table,
  readRoles: 'anyone',
  scope: (c) => ({ branch: c.captures.branch }),
});
// @ts-expect-error No such column.
rest.simpleCrud(branch, { ...whole, scope: (c) => ({ brunch: c.captures.branch }) });
// @ts-expect-error A branch is a number.
rest.simpleCrud(branch, { ...whole, scope: (c) => ({ branch: c.stash.staff }) });
// @ts-expect-error The promise is not awaited.
rest.simpleCrud(branch, { ...whole, scope: () => ({ branch: Promise.resolve(1) }) });
// @ts-expect-error It returns nothing.
rest.simpleCrud(branch, { ...whole, scope: () => {} });
// @ts-expect-error The parent has no such capture.
rest.simpleCrud(api, { ...whole, scope: (c) => ({ branch: c.captures.branch }) });
// @ts-expect-error Fixed values go in `resultCond`.
rest.simpleCrud(api, { ...whole, scope: { branch: 1 } });
// @ts-expect-error One of the columns is misspelt.
rest.simpleCrud(branch, { ...whole, scope: (c) => ({ branch: c.captures.branch, knid: 'novel' }) });
// @ts-expect-error The value may be missing.
rest.simpleCrud(branch, { ...whole, scope: (c) => ({ branch: c.stash.staff.at(0)?.length }) });
// @ts-expect-error There may be no column.
rest.simpleCrud(branch, { ...whole, scope: (c) => (c.stash.staff.length > 0 ? { branch: 1 } : {}) });
// @ts-expect-error There may be no scope.
rest.simpleCrud(branch, { ...whole, scope: (c) => (c.stash.staff.length > 0 ? { branch: 1 } : undefined) });
// @ts-expect-error There is no column.
rest.simpleCrud(branch, { ...whole, scope: () => ({}) });
rest.simpleCrud(branch, {
  ...whole,
  scope: (c) => (c.stash.staff.length > 0 ? { branch: 1 } : { branch: 1, kind: 'verse' }),
});
rest.simpleCrud(branch, { ...whole, db: (c) => c.stash.db, scope: () => ({ branch: 1 }) });
rest
  .simpleCrud(branch, {
    ...whole,
    scope: (c) => ({ branch: c.captures.branch }),
    db: (c) => c.stash.db,
    create: (_c, { values, insert }) => insert(values),
  })
  .object.get('x', (c) => c.stash.object.title);
const scoped = { ...whole, scope: (c: { captures: { branch: number } }) => ({ branch: c.captures.branch }) };
rest.autoResult(rest.autoObject(rest.autoBase(branch, scoped), scoped), scoped);

// Keys of several columns, views, and the types of columns that other programs made.
declare const shop: Kysely<{
  parts: {
    kit: number;
    code: string;
    price: string;
    tags: string[] | null;
    photo: Buffer;
    size: 's' | 'l' | null;
  };
}>;
const partColumns = {
  kit: 'Int',
  code: 'Str',
  price: 'Decimal',
  tags: 'Str[]?',
  photo: 'Bytes',
  size: ['s', 'l', null],
} as const;
const partTable = { db: shop, result: 'parts', columns: partColumns } as const;
export const parts = rest.simpleCrud(api, {
  ...partTable,
  ...anyone,
  key: ['kit', 'code'],
  body: z.object({ code: z.string() }),
  create: (_c, { values, insert }) => insert(values).then(({ kit, code }) => ({ kit: kit * 1, code })),
});
parts.object.get('x', (c) => {
  expectTypeOf<keyof typeof c.captures>().toEqualTypeOf<'kit' | 'code'>();
  expectTypeOf(c.stash.object).toEqualTypeOf<{
    kit: number;
    code: string;
    price: string;
    tags: (string | null)[] | null;
    photo: string;
    size: 's' | 'l' | null;
  }>();
});
export const kits = rest.simpleCrud(api, { ...partTable, key: 'kit', view: true, readRoles: 'anyone' });
kits.list.get.after(() => undefined);
// @ts-expect-error A view may have no POST.
kits.list.post.after(() => undefined);
// @ts-expect-error No such column.
rest.simpleCrud(api, { ...partTable, key: ['kit', 'kode'], view: true, readRoles: 'anyone' });
// @ts-expect-error No such value.
rest.autoBase(api, { ...partTable, key: 'kit', columns: { kit: 'Int', size: ['m'] } });
