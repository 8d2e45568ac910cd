import { controller } from '@chainring/core';
import { nextEditionNumber, wordsOf } from '../data/books.js';
import { coverType, LONGEST_SIDE, saveCover } from '../data/covers.js';
import { day } from '../data/tables.js';
import { book, only } from '../links.js';
import { bookSchema, coverSchema, editionSchema } from '../schemas.js';
import { editBookPage, newEditionPage } from '../views/book-forms.js';
import { bookPage } from '../views/book.js';
import { withError } from '../views/form.js';

export const oneBook = controller('Book', { chained: book });

export const showBook = oneBook.get('index', async (c) => {
  const editions = c.model('db').selectFrom('editions').selectAll().where('book_id', '=', c.stash.book.id);
  return bookPage(c, await editions.orderBy('number').execute());
});

export const showCover = oneBook.get('image', { pathPart: 'cover', args: 1 }, async (c) => {
  if (c.args[0] !== c.stash.book.cover_hash) return c.notFound();
  const covers = c.model('db').selectFrom('covers').selectAll();
  const { type, image } = await covers.where('book_id', '=', c.stash.book.id).executeTakeFirstOrThrow();
  c.res.header('Content-Type', type);
  c.res.header('X-Content-Type-Options', 'nosniff');
  c.res.header('Cache-Control', 'public, max-age=31536000, immutable');
  return image;
});

const librarian = only('librarian', oneBook);

export const editBook = librarian.endpoint('edit', {
  get: (c) => editBookPage(c),
  async post(c) {
    const form = await c.req.validate(bookSchema);
    if (!form.ok) return editBookPage(c, { details: form });
    const values = { ...form.value, words: wordsOf(form.value) };
    await c.model('db').updateTable('books').set(values).where('id', '=', c.stash.book.id).execute();
    c.flash.add('Your changes are saved.');
    return c.redirect(c.uriFor(showBook));
  },
});

export const uploadCover = librarian.post('cover', async (c) => {
  const form = await c.req.validate(coverSchema);
  if (!form.ok) return editBookPage(c, { cover: form });
  const image = await form.value.cover.bytes();
  const type = coverType(image);
  if (type === undefined) {
    const message = `Choose a PNG, JPEG, WebP or GIF image of at most ${LONGEST_SIDE} pixels a side.`;
    return editBookPage(c, { cover: withError(form, 'cover', message) });
  }
  await saveCover(c.model('db'), c.stash.book.id, type, image);
  c.flash.add('The new cover is up.');
  return c.redirect(c.uriFor(showBook));
});

export const withdrawBook = librarian.post('withdraw', async (c) => {
  const { id, title } = c.stash.book;
  await c.model('db').updateTable('books').set({ withdrawn_on: day() }).where('id', '=', id).execute();
  c.flash.add(`“${title}” is withdrawn.`);
  return c.redirect(c.uriFor(c.endpoints.listBooks));
});

export const addEdition = librarian.endpoint(
  'addEdition',
  { pathPart: 'editions/new' },
  {
    get: (c) => newEditionPage(c),
    async post(c) {
      const form = await c.req.validate(editionSchema);
      if (!form.ok) return newEditionPage(c, form);
      const book_id = c.stash.book.id;
      const number = await nextEditionNumber(c.model('db'), book_id);
      await c
        .model('db')
        .insertInto('editions')
        .values({ ...form.value, book_id, number })
        .execute();
      c.flash.add(`Edition ${number} is added.`);
      return c.redirect(c.uriFor(showBook));
    },
  },
);
