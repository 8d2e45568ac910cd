import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BOOK, errorsOf, kinds, LAST_COPY, library } from './support.js';

describe.for(kinds)('loans on $kind', ({ kind, skip }) => {
  const it = test.skipIf(skip);

  it('lends a member one copy, and takes it back once', async () => {
    const member = await (await library(kind)).signIn('member');
    const paperback = `${BOOK}/editions/1`;
    expect((await member.post(`${paperback}/borrow`)).text).toContain('is yours for 21 days');
    const again = await member.post(`${paperback}/borrow`);
    expect(again.text).toContain('You have a copy of this already.');
    expect(again.text).toContain('2 on the shelf');

    await Promise.all([1, 2, 3].map(() => member.post('/central/loans/1/return')));
    expect((await member.get('/central/loans')).text).toContain('You have nothing on loan.');
    expect((await member.get(paperback)).text).toContain('3 on the shelf');
  });

  it('gives the last copy to one of those who ask at once', async () => {
    const { db, signUp } = await library(kind);
    const members = await Promise.all(['a', 'b', 'c', 'd', 'e', 'f'].map((name) => signUp(name)));
    const pages = await Promise.all(members.map((member) => member.post(`${LAST_COPY}/borrow`)));
    expect(pages.filter(({ text }) => text.includes('is yours'))).toHaveLength(1);
    expect(pages.filter(({ text }) => text.includes('the last copy is out'))).toHaveLength(5);
    expect(await db.selectFrom('loans').selectAll().execute()).toHaveLength(1);
  });

  it('counts right under any mix of borrowing and returning at once', async () => {
    const { db, signIn } = await library(kind);
    const people = [await signIn('member'), await signIn('librarian')];
    const open = () => db.selectFrom('loans').selectAll().where('returned_on', 'is', null).execute();
    const step = fc.record({ who: fc.nat(1), n: fc.integer({ min: 1, max: 2 }), returns: fc.boolean() });
    const property = fc.asyncProperty(fc.array(step, { minLength: 4 }), async (steps) => {
      const before = await open();
      await Promise.all(
        steps.map(({ who, n, returns }) => {
          const loan = returns && before[(who + n) % before.length];
          if (loan) return people[1].post(`/central/loans/${loan.id}/return`);
          return people[who].post(`${BOOK}/editions/${n}/borrow`);
        }),
      );
      const loans = await open();
      for (const edition of await db.selectFrom('editions').selectAll().where('book_id', '=', 1).execute()) {
        expect(loans.filter(({ edition_id }) => edition_id === edition.id)).toHaveLength(edition.on_loan);
      }
    });
    await fc.assert(property, { seed: 6, numRuns: 15 });
  });

  it('keeps the copies that are on loan, also of a withdrawn book', async () => {
    const { signIn } = await library(kind);
    const [member, librarian] = [await signIn('member'), await signIn('librarian')];
    await member.post(`${LAST_COPY}/borrow`);
    const form = { format: 'Hardback', publisher: 'Elder', copies: 0 };
    const refused = await librarian.post(`${LAST_COPY}/edit`, { form, status: 422 });
    expect(errorsOf(refused)).toEqual({ copies: 'More copies than that are on loan.' });

    await librarian.post(`${BOOK}/withdraw`);
    expect((await member.get('/central/loans')).text).toContain('<b>Pride and Prejudice</b>');
    expect((await librarian.post('/central/loans/1/return')).text).toContain('Every book is on its shelf.');
  });

  it('shows a loan and its member to nobody but that member and their own librarians', async () => {
    const { signIn, signUp } = await library(kind);
    const ann = await signUp('annabel');
    await ann.post(`${LAST_COPY}/borrow`);
    const { id: annId } = await (
      await signIn('librarian')
    )
      .get('/central/api/members?name=annabel')
      .then(({ body }) => body.members[0]);

    const neighbour = await signIn('member');
    await neighbour.post('/central/loans/1/return', { status: 404 });
    await neighbour.get('/central/api/loans/1', { status: 404 });
    await neighbour.get('/central/api/members', { status: 403 });
    expect((await neighbour.get('/central/api/loans')).body).toEqual({ loans: [] });

    const stranger = await signIn('librarian', 'harbour');
    for (const path of ['loans', 'desk', 'desk/members', 'api/loans', 'api/members']) {
      await stranger.get(`/central/${path}`, { status: 403 });
      expect((await stranger.get(`/harbour/${path}`)).text).not.toMatch(/annabel|Prejudice|edition_id/);
    }
    await stranger.post(`${BOOK}/editions/1/borrow`, { status: 403 });
    await stranger.post('/central/loans/1/return', { status: 403 });
    await stranger.post('/harbour/loans/1/return', { status: 404 });
    await stranger.get('/harbour/api/loans/1', { status: 404 });
    await stranger.get(`/harbour/api/members/${annId}`, { status: 404 });
    await stranger.patch(`/harbour/api/members/${annId}`, { json: { role: 'librarian' }, status: 404 });

    // Nor does the sign-up form tell who has a card elsewhere.
    const form = { name: 'Ann', email: 'annabel@central.example', password: 'another one' };
    await stranger.post('/harbour/signup', { form });

    expect((await ann.get('/central/api/loans/1')).body).toMatchObject({
      member_id: annId,
      returned_on: null,
    });
    expect((await (await signIn('librarian')).get('/central/desk')).text).toContain('lent to annabel');
  });
});
