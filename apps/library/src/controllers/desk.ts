import { controller } from '@chainring/core';
import { openLoans } from '../data/loans.js';
import { pageOf } from '../data/paging.js';
import { branch, only } from '../links.js';
import { pageSchema } from '../schemas.js';
import { deskLoansPage, deskMembersPage } from '../views/loans.js';

export const desk = controller('Desk', { chained: branch, config: { pageSize: 25 } });

const librarian = only('librarian', desk).link('desk');

export const deskLoans = librarian.get('index', { query: pageSchema }, async (c) => {
  const loans = openLoans(c.model('db'), c.stash.branch);
  return deskLoansPage(c, (await pageOf(loans, c.query.page, c.configOf(desk).pageSize)) ?? c.notFound());
});

export const deskMembers = librarian.get('members', { query: pageSchema }, async (c) => {
  const members = c
    .model('db')
    .selectFrom('members')
    .select(['name', 'email', 'role'])
    .where('branch_id', '=', c.stash.branch.id)
    .orderBy('name')
    .orderBy('id');
  return deskMembersPage(c, (await pageOf(members, c.query.page, c.configOf(desk).pageSize)) ?? c.notFound());
});
