import { violationOf } from '@chainring/rest/database';
import type { SelectQueryBuilder } from 'kysely';
import { day, type Branch, type Db, type Edition, type Member, type Tables } from './tables.js';

export const LOAN_DAYS = 21;

export interface OpenLoan {
  id: number;
  due_on: string;
  borrower: string;
  book_id: number;
  title: string;
  author: string;
  withdrawn_on: string | null;
  number: number;
  format: string;
}

type Joined = 'loans' | 'members' | 'editions' | 'books';

/** The loans of a branch that are not yet returned, the soonest due first. */
export function openLoans(db: Db, branch: Branch): SelectQueryBuilder<Tables, Joined, OpenLoan> {
  return db
    .selectFrom('loans')
    .innerJoin('members', 'members.id', 'loans.member_id')
    .innerJoin('editions', 'editions.id', 'loans.edition_id')
    .innerJoin('books', 'books.id', 'editions.book_id')
    .select(['loans.id', 'due_on', 'members.name as borrower', 'number', 'format'])
    .select(['book_id', 'title', 'author', 'withdrawn_on'])
    .where('loans.branch_id', '=', branch.id)
    .where('returned_on', 'is', null)
    .orderBy('due_on')
    .orderBy('loans.id');
}

/**
 * Lends one copy. Nothing is checked beforehand, since another server could act between the check and the
 * write. The database refuses: an index stops a member's second copy, and a check stops one past the last.
 */
export async function lend(db: Db, edition: Edition, to: Member): Promise<'lent' | 'noCopy' | 'hasOne'> {
  const loan = { branch_id: to.branch_id, member_id: to.id, edition_id: edition.id };
  try {
    await db.transaction().execute(async (trx) => {
      await trx
        .insertInto('loans')
        .values({ ...loan, borrowed_on: day(), due_on: day(LOAN_DAYS) })
        .execute();
      await countLoans(trx, edition.id, +1);
    });
    return 'lent';
  } catch (error) {
    const kind = violationOf(error)?.kind;
    if (kind === 'unique') return 'hasOne';
    if (kind === 'check') return 'noCopy';
    throw error;
  }
}

/** Ends a loan. A second call, as from a double click, changes nothing. */
export async function takeBack(db: Db, loanId: number): Promise<void> {
  await db.transaction().execute(async (trx) => {
    const ended = await trx
      .updateTable('loans')
      .set({ returned_on: day() })
      .where('id', '=', loanId)
      .where('returned_on', 'is', null)
      .returning('edition_id')
      .executeTakeFirst();
    if (ended) await countLoans(trx, ended.edition_id, -1);
  });
}

/** Both callers write the loan first and the edition second, so that they cannot deadlock. */
async function countLoans(trx: Db, editionId: number, change: number): Promise<void> {
  await trx
    .updateTable('editions')
    .set((eb) => ({ on_loan: eb('on_loan', '+', change) }))
    .where('id', '=', editionId)
    .execute();
}
