import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { kinds, LAST_COPY, library, titlesOf } from './support.js';

describe.for(kinds)('the API on $kind', ({ kind, skip }) => {
  const it = test.skipIf(skip);

  it('creates, changes and withdraws what the pages show', async () => {
    const librarian = await (await library(kind)).signIn('librarian');
    const json = { title: 'Villette', author: 'Currer Bell', year: 1853, branch_id: 2 };
    await librarian.post('/central/api/books', { json, keep: 'book' });
    const { url, body } = librarian.kept('book');
    await librarian.patch(url, { json: { author: 'Charlotte Brontë' } });
    expect((await librarian.reload('book')).body).toEqual({ ...body, author: 'Charlotte Brontë' });
    expect(titlesOf(await librarian.get('/central/books?q=villette+bronte'))).toEqual(['Villette']);

    const edition = { format: 'Hardback', publisher: 'Elder', copies: 1 };
    await Promise.all([1, 2, 3].map(() => librarian.post(`${url}/editions`, { json: edition })));
    const { editions } = (await librarian.get(`${url}/editions`)).body;
    expect(editions.map(({ number }) => number)).toEqual([1, 2, 3]);
    await librarian.delete(`${url}/editions/${editions[2].id}`);
    await librarian.get(`/central/books/${body.id}/editions/2`);
    await librarian.get(`/central/books/${body.id}/editions/3`, { status: 404 });

    await librarian.delete(url);
    await librarian.reload('book', { status: 404 });
    await librarian.get(`/central/books/${body.id}`, { status: 404 });
  });

  it('searches, orders and pages for anyone', async () => {
    const script = (await library(kind)).visitor({ headers: {} });
    const first = await script.get('/central/api/books?author:ilike=%25austen&year:order=desc&limit_rows=2');
    const second = await script.get(first.body.next);
    expect([first, second].map(({ body }) => body.books.map(({ title }) => title))).toEqual([
      ['Persuasion', 'Emma'],
      ['Pride and Prejudice'],
    ]);
  });

  it('refuses bad input, the wrong people and rows of another parent', async () => {
    const { signIn, visitor } = await library(kind);
    const [member, librarian, stranger] = [
      await signIn('member'),
      await signIn('librarian'),
      await signIn('librarian', 'harbour'),
    ];
    const json = { title: 'Mine' };
    const { body } = await librarian.post('/central/api/books', { json, status: 400 });
    expect(body.form_error).toEqual({ author: 'missing' });
    await visitor().patch('/central/api/books/1', { json, status: 401 });
    await member.patch('/central/api/books/1', { json, status: 403 });
    await member.delete('/central/api/books/1/editions/1', { status: 403 });
    await stranger.patch('/central/api/books/1', { json, status: 403 });
    await stranger.patch('/harbour/api/books/1', { json, status: 404 });
    await stranger.delete('/harbour/api/books/31/editions/1', { status: 404 });

    await member.post(`${LAST_COPY}/borrow`);
    await librarian.patch('/central/api/books/1/editions/2', { json: { copies: 0 }, status: 400 });
    await librarian.delete('/central/api/books/1/editions/2', { status: 409 });
  });

  it('lets a librarian appoint another, and sends no password hash', async () => {
    const { signIn } = await library(kind);
    const [member, librarian] = [await signIn('member'), await signIn('librarian')];
    const json = { role: 'librarian' };
    const { members } = (await librarian.get('/central/api/members?role=member')).body;
    expect(members).toEqual([
      { id: 2, name: 'Demo member', email: 'member@central.example', role: 'member' },
    ]);
    await member.patch('/central/api/members/2', { json, status: 403 });
    await librarian.patch('/central/api/members/2', { json });
    await member.get('/central/desk');
  });
});

test('the OpenAPI document is valid, and describes the API alone', async () => {
  const { body } = await (await library('SQLite')).visitor().get('/openapi.json');
  expect(await new Validator().validate(body)).toEqual({ valid: true });
  expect(Object.keys(body.paths).sort()).toEqual([
    '/{branch}/api/books',
    '/{branch}/api/books/{bookId}',
    '/{branch}/api/books/{bookId}/editions',
    '/{branch}/api/books/{bookId}/editions/{editionId}',
    '/{branch}/api/loans',
    '/{branch}/api/loans/{id}',
    '/{branch}/api/members',
    '/{branch}/api/members/{id}',
  ]);
  expect(body.paths['/{branch}/api/books'].post.security).toEqual([{ session: [] }]);
});
