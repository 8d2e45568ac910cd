import { controller } from '@chainring/core';
import { listAutocomplete } from '@chainring/rest';
import { matching, shelved, wordsOf } from '../data/books.js';
import { pageOf } from '../data/paging.js';
import { books, only } from '../links.js';
import { bookSchema, pageSchema, searchSchema } from '../schemas.js';
import { newBookPage } from '../views/book-forms.js';
import { cataloguePage } from '../views/catalogue.js';

export const catalogue = controller('Catalogue', { chained: books, config: { pageSize: 12 } });

const found = catalogue.link('search', { pathPart: '', query: searchSchema }, (c) => ({
  search: c.query.q,
  collection: matching(c.stash.collection, c.query.q),
}));

export const listBooks = found.get('index', { query: pageSchema }, async (c) => {
  const ordered = shelved(c.stash.collection).orderBy('words').orderBy('id');
  const page = await pageOf(ordered, c.query.page, c.configOf(catalogue).pageSize);
  return cataloguePage(c, c.stash.search, page ?? c.notFound('The list is not that long.'));
});

// With `list_autocomplete=1`, the same URL gives the search box its suggestions.
listAutocomplete(listBooks, {
  db: (c) => c.model('db'),
  result: 'books',
  columns: { id: 'Int', title: 'Str' },
  autocomplete: 'title',
  limitRows: 8,
});

export const newBook = only('librarian', catalogue).endpoint('new', {
  get: (c) => newBookPage(c),
  async post(c) {
    const form = await c.req.validate(bookSchema);
    if (!form.ok) return newBookPage(c, form);
    const { id } = await c
      .model('db')
      .insertInto('books')
      .values({ ...form.value, words: wordsOf(form.value), branch_id: c.stash.branch.id })
      .returning('id')
      .executeTakeFirstOrThrow();
    c.flash.add(`“${form.value.title}” is in the catalogue. Add an edition, so that it can be borrowed.`);
    return c.redirect(c.uriFor(c.endpoints.addEdition, { id }));
  },
});
