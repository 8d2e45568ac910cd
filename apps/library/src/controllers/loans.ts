import { controller, Int } from '@chainring/core';
import { openLoans, takeBack } from '../data/loans.js';
import { pageOf } from '../data/paging.js';
import { branch, only } from '../links.js';
import { pageSchema } from '../schemas.js';
import { myLoansPage } from '../views/loans.js';

export const loans = controller('Loans', { chained: branch, config: { pageSize: 25 } });

const NO_LOAN = 'There is no such loan.';

const member = only('member', loans).link('loans');

export const myLoans = member.get('index', { query: pageSchema }, async (c) => {
  const mine = openLoans(c.model('db'), c.stash.branch).where('member_id', '=', c.stash.me.id);
  return myLoansPage(c, (await pageOf(mine, c.query.page, c.configOf(loans).pageSize)) ?? c.notFound());
});

const loan = member.link('loan', { pathPart: '', captureArgs: { loan: Int } }, async (c) => {
  const found = await c
    .model('db')
    .selectFrom('loans')
    .selectAll()
    .where('id', '=', c.captures.loan)
    .where('branch_id', '=', c.stash.branch.id)
    .executeTakeFirst();
  return { loan: found ?? c.notFound(NO_LOAN) };
});

/** A member reaches their own loans, and a librarian any of the branch's. Others do not learn that it exists. */
const mayReturn = loan.guard('mayReturn', (c) => {
  const { loan, me } = c.stash;
  return loan.member_id === me.id || me.role === 'librarian' || c.notFound(NO_LOAN);
});

export const returnLoan = mayReturn.post('return', async (c) => {
  await takeBack(c.model('db'), c.stash.loan.id);
  c.flash.add('Thank you. The book is back on the shelf.');
  return c.redirect(
    c.stash.loan.member_id === c.stash.me.id ? c.uriFor(myLoans) : c.uriFor(c.endpoints.deskLoans),
  );
});
