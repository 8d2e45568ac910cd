import { randomBytes } from 'node:crypto';
import { hashPassword } from '@chainring/session';
import { wordsOf } from './books.js';
import { SAMPLE_BOOKS } from './sample-books.js';
import type { Db } from './tables.js';

const BRANCHES = [
  {
    slug: 'central',
    name: 'Central',
    about: 'Three floors of books under a glass dome, on the market square.',
  },
  {
    slug: 'harbour',
    name: 'Harbour',
    about: 'The old customs house, with window seats that face the boats.',
  },
  {
    slug: 'hillside',
    name: 'Hillside',
    about: 'One quiet room and a reading garden, at the end of the tram line.',
  },
];

const EDITIONS = [
  { number: 1, format: 'Paperback', publisher: 'Lantern Classics', copies: 3 },
  { number: 2, format: 'Hardback', publisher: 'Quill & Anchor', copies: 1 },
  { number: 3, format: 'Large print', publisher: 'Clearwater Press', copies: 2 },
];

export interface DemoLogin {
  readonly branch: string;
  readonly email: string;
  readonly password: string;
}

/**
 * Fills an empty database, and gives the logins that it made. With no `password`, each gets a random one.
 * If the database has a branch already, it changes nothing and gives none.
 */
export async function addSampleData(db: Db, password?: string): Promise<DemoLogin[]> {
  if (await db.selectFrom('branches').select('id').limit(1).executeTakeFirst()) return [];

  // Hashing is slow, so it is done before the transaction takes its locks.
  const sharedHash = password && (await hashPassword(password));
  const accounts = await Promise.all(
    BRANCHES.flatMap(({ slug }) =>
      (['librarian', 'member'] as const).map(async (role) => {
        const plain = password ?? randomBytes(15).toString('base64url');
        const login = { branch: slug, email: `${role}@${slug}.example`, password: plain };
        return { login, role, password_hash: sharedHash ?? (await hashPassword(plain)) };
      }),
    ),
  );

  return db.transaction().execute(async (trx) => {
    // Of several processes that start at once, one gets these rows. The others wait for it, and get none.
    const branches = await trx
      .insertInto('branches')
      .values(BRANCHES)
      .onConflict((conflict) => conflict.doNothing())
      .returningAll()
      .execute();
    if (branches.length === 0) return [];

    for (const { login, role, password_hash } of accounts) {
      const branch_id = branches.find(({ slug }) => slug === login.branch)!.id;
      const member = { branch_id, name: `Demo ${role}`, email: login.email, role, password_hash };
      await trx.insertInto('members').values(member).execute();
    }
    for (const [index, { id }] of branches.entries()) await stock(trx, id, index + 1);
    return accounts.map(({ login }) => login);
  });
}

/** Gives a branch every `step`th book, each in two or three editions. */
async function stock(db: Db, branch_id: number, step: number): Promise<void> {
  const rows = SAMPLE_BOOKS.filter((_, index) => index % step === 0).map(
    ([title, author, year, summary], index) => {
      const words = wordsOf({ title, author });
      return { branch_id, title, author, year, summary, words, last_edition: index % 3 === 0 ? 3 : 2 };
    },
  );
  const books = await db.insertInto('books').values(rows).returning(['id', 'last_edition']).execute();
  const editions = books.flatMap(({ id, last_edition }) =>
    EDITIONS.slice(0, last_edition).map((edition) => ({ ...edition, book_id: id })),
  );
  await db.insertInto('editions').values(editions).execute();
}
