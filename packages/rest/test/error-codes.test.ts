import { createApp } from '@chainring/core';
import { formError, openApi, restController, simpleCrud } from '@chainring/rest';
import Sqlite from 'better-sqlite3';
import { Kysely, SqliteDialect } from 'kysely';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';

const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

function booksApp(config = {}, logger = false) {
  const database = new Sqlite(':memory:').exec('create table books (id integer primary key, title text)');
  onTestFinished(() => void database.close());
  const api = restController('Api');
  simpleCrud(api, {
    db: new Kysely({ dialect: new SqliteDialect({ database }) }),
    result: 'books',
    columns: { id: 'Int', title: 'Str' },
    objectKey: 'book',
    body: z.object({ title: z.string() }),
    readRoles: 'anyone',
    createRoles: 'anyone',
    updateRoles: 'anyone',
    deleteRoles: 'anyone',
    ...config,
  });
  return createApp({ controllers: [api], logger });
}

test('a resource that does not say who may delete is refused', () => {
  expect(() => booksApp({ deleteRoles: undefined })).toThrow(
    coded('CHAINRING_REST_ACCESS_UNSAID', 'deleteRoles'),
  );
});

test("a driver's connection in place of Kysely is refused", async () => {
  const db = new Sqlite(':memory:');
  onTestFinished(() => void db.close());
  const lines = [];
  const logger = pino({ level: 'error' }, { write: (line) => void lines.push(JSON.parse(line)) });
  const response = await booksApp({ db }, logger).fetch(new Request('http://localhost/books'));
  expect(response.status).toBe(500);
  expect(lines.map(({ err }) => err)).toEqual([coded('CHAINRING_REST_BAD_DATABASE', 'Kysely')]);
});

test.each([{ title: 'Books' }, { version: '1' }, { title: 'Books', version: 1 }])(
  'an OpenAPI document cannot be made with only %o',
  (info) => {
    expect(() => openApi(booksApp(), info)).toThrow(
      coded('CHAINRING_OPENAPI_NO_INFO', 'a title and a version'),
    );
  },
);

test('a form error has a code, and its fields', () => {
  expect(formError({ isbn: 'has a wrong check digit' })).toMatchObject({
    status: 400,
    code: 'CHAINRING_FORM_ERROR',
    fields: [{ field: 'isbn', message: 'has a wrong check digit' }],
  });
});
