// Run by generated-client.test.ts, which also compiles it beside the `api.d.ts` that it generates.
import { deepEqual, ok } from 'node:assert/strict';
import createClient from 'openapi-fetch';
import type { paths } from './api.js';

export async function driveBooks(baseUrl: string): Promise<void> {
  const client = createClient<paths>({ baseUrl, headers: { authorization: 'Bearer t' } });
  deepEqual((await createClient<paths>({ baseUrl }).GET('/books')).error, { error: 'Unauthorized' });

  const made = await client.POST('/books', { body: { title: 'Emma', year: 1815, lent: false } });
  ok(made.data);
  await client.POST('/books', { body: { title: 'Ulysses', year: 1922, lent: true } });
  const twice = await client.POST('/books', { body: { title: 'Emma', lent: false } });
  deepEqual(twice.error?.form_error, { title: 'taken' });

  const path = { id: made.data.id };
  const read = await client.GET('/books/{id}', { params: { path } });
  const book: { id: number; title: string; year: number | null; lent: boolean } | undefined = read.data;
  deepEqual(book, { ...path, title: 'Emma', year: 1815, lent: false });

  const header = { 'If-Match': read.response.headers.get('etag')! };
  deepEqual(
    (await client.PATCH('/books/{id}', { params: { path, header }, body: { lent: true } })).data,
    path,
  );
  const body = { title: 'Emma', year: 1816, lent: false };
  deepEqual((await client.PUT('/books/{id}', { params: { path, header }, body })).response.status, 412);
  deepEqual((await client.PUT('/books/{id}', { params: { path }, body })).response.status, 202);

  const query = { 'year:>=': 1816, 'id:in': [1, 2], 'year:order': 'desc' as const, limit_rows: 1 };
  const { data: page } = await client.GET('/books', { params: { query } });
  ok(page && 'books' in page && page.next);
  deepEqual(page.books[0]?.title, 'Ulysses');
  const cursor = new URL(page.next, baseUrl).searchParams.get('cursor')!;
  deepEqual((await client.GET('/books', { params: { query: { ...query, cursor } } })).data, {
    books: [{ ...path, ...body }],
  });
  const suggested = await client.GET('/books', {
    params: { query: { list_autocomplete: true, 'title:ilike': 'e%' } },
  });
  deepEqual(suggested.data, { suggestions: [{ value: 'Emma', data: path.id }] });

  deepEqual((await client.DELETE('/books/{id}', { params: { path } })).response.status, 204);
  deepEqual((await client.GET('/books/{id}', { params: { path } })).error, { error: 'Not Found' });

  // @ts-expect-error A title is required.
  deepEqual((await client.POST('/books', { body: { lent: false } })).error?.form_error, { title: 'missing' });
  // @ts-expect-error An id is a number.
  deepEqual((await client.GET('/books/{id}', { params: { path: { id: 'x' } } })).response.status, 400);
}
