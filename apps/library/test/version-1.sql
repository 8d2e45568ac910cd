-- A database as version 1 left it. Never change this file. The test writes `{id}` as each database's key column.
create table chainring_migrations (version integer primary key, applied_at text not null);
insert into chainring_migrations values (1, '2026-01-05T09:00:00.000Z');

create table branches (id {id}, slug text not null unique, name text not null, about text not null);
insert into branches (slug, name, about) values ('old-town', 'Old Town', 'By the well.');

create table members (
  id {id}, branch_id bigint not null references branches, name text not null, email text not null,
  role text not null default 'member' check (role in ('member', 'librarian')), password_hash text not null,
  unique (branch_id, email)
);
insert into members (branch_id, name, email, role, password_hash) values (
  1, 'Ann', 'librarian@old-town.example', 'librarian',
  '$scrypt$v=1$ln=15,r=8,p=3$LjG8RRD/QdTVr1Ze3k3PQQ$AwxAE3VW8qUU9np9gUKecpBp0i6pXdsJV8Yo7be0Fxc'
);

create table books (
  id {id}, branch_id bigint not null references branches, title text not null, author text not null, year integer,
  summary text not null, words text not null, last_edition bigint not null default 0, withdrawn_on text
);
create index books_of_branch on books (branch_id, words, id);
insert into books (branch_id, title, author, year, summary, words, last_edition)
  values (1, 'Villette', 'Charlotte Brontë', 1853, '', 'villette charlotte bronte', 1);

create table editions (
  id {id}, book_id bigint not null references books, number bigint not null, format text not null,
  publisher text not null, copies integer not null, on_loan integer not null default 0,
  check (on_loan between 0 and copies), unique (book_id, number)
);
insert into editions (book_id, number, format, publisher, copies, on_loan) values (1, 1, 'Hardback', 'Elder', 1, 1);

create table loans (
  id {id}, branch_id bigint not null references branches, member_id bigint not null references members,
  edition_id bigint not null references editions, borrowed_on text not null, due_on text not null, returned_on text
);
create unique index one_copy_each on loans (member_id, edition_id) where returned_on is null;
create index open_loans on loans (branch_id, due_on, id) where returned_on is null;
create index loans_of_edition on loans (edition_id);
insert into loans (branch_id, member_id, edition_id, borrowed_on, due_on) values (1, 1, 1, '2020-01-05', '2020-01-26');
