// The JSON API, at /{branch}/api. A resource's `scope` narrows every verb, and goes into each new row.
import type { RequestContext } from '@chainring/core';
import { formError, openApi, restController, simpleCrud } from '@chainring/rest';
import { z } from 'zod';
import { nextEditionNumber, wordsOf } from '../data/books.js';
import { day, type Db } from '../data/tables.js';
import { branch, rolesAt, root } from '../links.js';
import { bookSchema, editionSchema } from '../schemas.js';

export const api = restController('Api', { chained: branch });
const base = api.link('base', { pathPart: 'api' });

const shared = { db: (c: RequestContext): Db => c.model('db'), userRoles: rolesAt };
const librariansWrite = {
  createRoles: ['librarian'],
  updateRoles: ['librarian'],
  deleteRoles: ['librarian'],
};

const books = simpleCrud(base, {
  ...shared,
  ...librariansWrite,
  readRoles: 'anyone',
  result: 'books',
  scope: (c) => ({ branch_id: c.stash.branch.id }),
  objectKey: 'book',
  columns: { id: 'Int', title: 'Str', author: 'Str', year: 'Int?', summary: 'Str' },
  resultCond: { withdrawn_on: null },
  searchOk: ['title', 'author', 'year'],
  orderOk: ['title', 'author', 'year'],
  autocomplete: 'title',
  body: bookSchema,
  create: (_c, { values, insert }) => insert({ ...values, words: wordsOf(values) }),
  update: (_c, { row, values, save }) => save({ ...values, words: wordsOf({ ...row, ...values }) }),
  beforeDelete: () => ({ withdrawn_on: day() }),
});

simpleCrud(books.object, {
  ...shared,
  ...librariansWrite,
  readRoles: 'anyone',
  result: 'editions',
  scope: (c) => ({ book_id: c.stash.book.id }),
  objectKey: 'edition',
  columns: { id: 'Int', number: 'Int', format: 'Str', publisher: 'Str', copies: 'Int', on_loan: 'Int' },
  body: editionSchema,
  create: async (c, { values, insert, trx }) =>
    insert({ ...values, number: await nextEditionNumber(trx, c.stash.book.id) }),
  update(_c, { row, values, save }) {
    if ((values.copies ?? row.copies) < row.on_loan) throw formError({ copies: 'fewer than are on loan' });
    return save(values);
  },
});

simpleCrud(base, {
  ...shared,
  readRoles: ['member'],
  result: 'loans',
  // A librarian sees the branch's loans, and a member their own.
  scope: ({ stash: { branch, member } }) =>
    member?.role === 'librarian' ? { branch_id: branch.id } : { branch_id: branch.id, member_id: member!.id },
  columns: {
    id: 'Int',
    member_id: 'Int',
    edition_id: 'Int',
    borrowed_on: 'Str',
    due_on: 'Str',
    returned_on: 'Str?',
  },
  searchOk: ['member_id', 'edition_id', 'due_on'],
  orderOk: ['due_on'],
  without: ['list.post', 'result.put', 'result.patch', 'result.delete'],
});

simpleCrud(base, {
  ...shared,
  readRoles: ['librarian'],
  updateRoles: ['librarian'],
  result: 'members',
  scope: (c) => ({ branch_id: c.stash.branch.id }),
  columns: { id: 'Int', name: 'Str', email: 'Str', role: 'Str' },
  searchOk: ['name', 'email', 'role'],
  orderOk: ['name'],
  body: z.object({ role: z.enum(['member', 'librarian']) }),
  without: ['list.post', 'result.delete'],
});

export const apiDocument = root.get('openapi', { pathPart: 'openapi.json' }, (c) =>
  openApi(c.app, {
    title: 'Chainring Library',
    version: '1.0.0',
    description: 'To sign in, POST `email` and `password` to `/{branch}/login` and keep the cookie.',
    include: (endpoint) => endpoint.privatePath.startsWith('/api/'),
  }),
);
