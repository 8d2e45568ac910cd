// The chain that every page hangs on. Each link loads one thing, from what the link above it handed on:
//
//   /{branch}      /books       /{id}     /editions/{n}
//   branch    ->   books   ->   book  ->  edition
//
// So a book of another branch is a 404 everywhere below, and no endpoint has to ask.
import { constraint, controller, Int, type Context, type Link, type Parent } from '@chainring/core';
import { requireRole } from '@chainring/session';
import { booksOf } from './data/books.js';
import type { Branch, Db, Member } from './data/tables.js';

/** What the `branch` link hands on. `member` is the user, if their card is from this branch. */
export interface AtBranch {
  branch: Branch;
  member: Member | undefined;
}

declare module '@chainring/core' {
  interface AppTypes {
    strict: true;
    user: Member;
    models: { db: Db };
    stash: AtBranch;
  }
}

const Slug = constraint('Slug', /^[a-z][a-z0-9-]*$/);

export const root = controller('Root');

export const branch = root.link('branch', { pathPart: '', captureArgs: { branch: Slug } }, async (c) => {
  const branches = c.model('db').selectFrom('branches').selectAll();
  const found = await branches.where('slug', '=', c.captures.branch).executeTakeFirst();
  if (!found) return c.notFound('There is no such branch.');
  return { branch: found, member: c.user?.branch_id === found.id ? c.user : undefined };
});

export const books = branch.link('books', (c) => ({ collection: booksOf(c.model('db'), c.stash.branch) }));

export const book = books.link('book', { pathPart: '', captureArgs: { id: Int } }, async (c) => {
  const found = await c.stash.collection.selectAll().where('id', '=', c.captures.id).executeTakeFirst();
  return { book: found ?? c.notFound('This branch has no such book.') };
});

export const edition = book.link('edition', { pathPart: 'editions', captureArgs: { n: Int } }, async (c) => {
  const editions = c.model('db').selectFrom('editions').selectAll().where('book_id', '=', c.stash.book.id);
  const found = await editions.where('number', '=', c.captures.n).executeTakeFirst();
  return { edition: found ?? c.notFound('This book has no such edition.') };
});

/** A librarian is also a member. Nobody has a role at another branch. */
export function rolesAt({ stash: { member } }: Context<AtBranch>): string[] {
  return member ? ['member', member.role] : [];
}

/** Declares a link that only this branch's members, or only its librarians, get past. */
export function only<Stash extends AtBranch, Captures, Owners, Home extends string>(
  role: Member['role'],
  parent: Parent<Stash, Captures, Owners, Home>,
): Link<Stash & { me: Member }, Captures, Owners, Home, Stash, []> {
  return requireRole(parent, role, { loginPage: '/account/login', rolesOf: (_user, c) => rolesAt(c) });
}
