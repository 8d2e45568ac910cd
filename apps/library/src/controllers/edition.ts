import { controller } from '@chainring/core';
import { lend, LOAN_DAYS, openLoans } from '../data/loans.js';
import { edition, only } from '../links.js';
import { editionSchema } from '../schemas.js';
import { editEditionPage } from '../views/book-forms.js';
import { editionPage } from '../views/book.js';
import { withError } from '../views/form.js';

export const oneEdition = controller('Edition', { chained: edition });

export const showEdition = oneEdition.get('index', async (c) => {
  const { branch, member, edition } = c.stash;
  const loans = openLoans(c.model('db'), branch).where('edition_id', '=', edition.id);
  return editionPage(c, member && (await loans.where('member_id', '=', member.id).executeTakeFirst()));
});

export const borrow = only('member', oneEdition).post('borrow', async (c) => {
  const outcome = await lend(c.model('db'), c.stash.edition, c.stash.me);
  if (outcome === 'lent') {
    c.flash.add(`“${c.stash.book.title}” is yours for ${LOAN_DAYS} days.`);
    return c.redirect(c.uriFor(c.endpoints.myLoans));
  }
  c.flash.add(
    outcome === 'hasOne' ? 'You have a copy of this already.' : 'Sorry, the last copy is out.',
    'error',
  );
  return c.redirect(c.uriFor(showEdition));
});

export const editEdition = only('librarian', oneEdition).endpoint('edit', {
  get: (c) => editEditionPage(c),
  async post(c) {
    const form = await c.req.validate(editionSchema);
    if (!form.ok) return editEditionPage(c, form);
    const { numUpdatedRows } = await c
      .model('db')
      .updateTable('editions')
      .set(form.value)
      .where('id', '=', c.stash.edition.id)
      .where('on_loan', '<=', form.value.copies)
      .executeTakeFirstOrThrow();
    if (numUpdatedRows === 0n) {
      return editEditionPage(c, withError(form, 'copies', 'More copies than that are on loan.'));
    }
    c.flash.add('Your changes are saved.');
    return c.redirect(c.uriFor(showEdition));
  },
});
