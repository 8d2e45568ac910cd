import type { SelectQueryBuilder } from 'kysely';
import type { Book, Branch, Db, Tables } from './tables.js';

export type Books<Row = object> = SelectQueryBuilder<Tables, 'books', Row>;
export type ShelvedBook = Book & { available: number | null };

/** Lower case, with no accents or punctuation. So `like` matches alike in both databases, and sees no wildcard. */
function fold(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, '')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** The value of a book's `words` column, which is short enough for PostgreSQL to index. */
export function wordsOf({ title, author }: Pick<Book, 'title' | 'author'>): string {
  return [...fold(`${title} ${author}`)].slice(0, 500).join('');
}

export function booksOf(db: Db, branch: Branch): Books {
  return db.selectFrom('books').where('branch_id', '=', branch.id).where('withdrawn_on', 'is', null);
}

/** The books that have every word of `search` in their title or author. */
export function matching(books: Books, search: string): Books {
  if (search === '') return books;
  // A search of nothing but punctuation folds to no word. It is left to find nothing.
  const words = (fold(search) || '-').split(' ');
  return books.where((eb) => eb.and(words.map((word) => eb('words', 'like', `%${word}%`))));
}

/** Selects each book with the number of its copies that are on the shelf: null if it has no edition. */
export function shelved(books: Books): Books<ShelvedBook> {
  return books.selectAll('books').select((eb) =>
    eb
      .selectFrom('editions')
      .whereRef('book_id', '=', 'books.id')
      .select((eb) => eb.fn.sum<number>(eb('copies', '-', eb.ref('on_loan'))).as('available'))
      .as('available'),
  );
}

/** Takes a book's next edition number. Two librarians at once get two numbers. */
export async function nextEditionNumber(db: Db, bookId: number): Promise<number> {
  const { last_edition } = await db
    .updateTable('books')
    .set((eb) => ({ last_edition: eb('last_edition', '+', 1) }))
    .where('id', '=', bookId)
    .returning('last_edition')
    .executeTakeFirstOrThrow();
  return last_edition;
}
