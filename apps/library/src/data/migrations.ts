import type { Migration } from '@chainring/rest/database';

/** A migration's place in the list is the version that it leads to. Add to the end; change none. */
export const migrations: Migration[] = [
  ({ serial }) => `
    create table branches (
      id ${serial},
      slug text not null unique,
      name text not null,
      about text not null
    );
    create table members (
      id ${serial},
      branch_id bigint not null references branches,
      name text not null,
      email text not null,
      role text not null default 'member' check (role in ('member', 'librarian')),
      password_hash text not null,
      unique (branch_id, email)
    );
    create table books (
      id ${serial},
      branch_id bigint not null references branches,
      title text not null,
      author text not null,
      year integer,
      summary text not null,
      words text not null,
      last_edition bigint not null default 0,
      withdrawn_on text
    );
    create index books_of_branch on books (branch_id, words, id);
    create table editions (
      id ${serial},
      book_id bigint not null references books,
      number bigint not null,
      format text not null,
      publisher text not null,
      copies integer not null,
      on_loan integer not null default 0,
      check (on_loan between 0 and copies),
      unique (book_id, number)
    );
    create table loans (
      id ${serial},
      branch_id bigint not null references branches,
      member_id bigint not null references members,
      edition_id bigint not null references editions,
      borrowed_on text not null,
      due_on text not null,
      returned_on text
    );
    create unique index one_copy_each on loans (member_id, edition_id) where returned_on is null;
    create index open_loans on loans (branch_id, due_on, id) where returned_on is null;
    create index loans_of_edition on loans (edition_id);
  `,

  ({ dialect }) => `
    alter table books add column cover_hash text;
    create table covers (
      book_id bigint primary key references books,
      type text not null,
      image ${dialect === 'postgres' ? 'bytea' : 'blob'} not null
    );
  `,
];
