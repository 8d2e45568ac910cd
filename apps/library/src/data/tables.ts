import type { Generated, Kysely, Selectable } from 'kysely';

/** The database at its latest version. A day is text, such as `2026-01-31`, in UTC. */
export interface Tables {
  branches: { id: Generated<number>; slug: string; name: string; about: string };
  members: {
    id: Generated<number>;
    branch_id: number;
    name: string;
    email: string;
    role: Generated<'member' | 'librarian'>;
    password_hash: string;
  };
  books: {
    id: Generated<number>;
    branch_id: number;
    title: string;
    author: string;
    year: number | null;
    summary: string;
    /** The title and the author, folded for searching. */
    words: string;
    /** The last number given to an edition. It never falls, so a URL never comes to mean another edition. */
    last_edition: Generated<number>;
    /** A withdrawn book keeps its row, so that its loans can still be returned. */
    withdrawn_on: string | null;
    /** A hash of the cover. It is in the cover's URL, so browsers can keep the image for good. */
    cover_hash: string | null;
  };
  covers: { book_id: number; type: string; image: Buffer };
  editions: {
    id: Generated<number>;
    book_id: number;
    number: number;
    format: string;
    publisher: string;
    copies: number;
    /** The count of its open loans. The database holds it between 0 and `copies`. */
    on_loan: Generated<number>;
  };
  loans: {
    id: Generated<number>;
    branch_id: number;
    member_id: number;
    edition_id: number;
    borrowed_on: string;
    due_on: string;
    returned_on: string | null;
  };
}

export type Db = Kysely<Tables>;
export type Branch = Selectable<Tables['branches']>;
export type Member = Selectable<Tables['members']>;
export type Book = Selectable<Tables['books']>;
export type Edition = Selectable<Tables['editions']>;

/** Today, or that many days from now, as the tables hold a day. */
export function day(daysFromNow = 0): string {
  return new Date(Date.now() + daysFromNow * 86_400_000).toISOString().slice(0, 10);
}
