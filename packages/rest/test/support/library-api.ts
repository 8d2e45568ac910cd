import type { Generated, Kysely } from 'kysely';
import { z } from 'zod';
import { controller, createApp, type App } from '@chainring/core';
import { restController, simpleCrud } from '@chainring/rest';

export const TABLES = `create table books (id serial primary key, title text not null unique, year integer, lent boolean not null)`;

interface Tables {
  books: { id: Generated<number>; title: string; year: number | null; lent: boolean };
}

/** The app whose document the generated client is made from. */
export function libraryApi(db: Kysely<Tables>): App {
  const root = controller('Root');
  const meta = { security: { token: { type: 'http', scheme: 'bearer' } } };
  const signedIn = root.link(
    'signedIn',
    { pathPart: '', meta },
    (c) => c.req.header('authorization') === 'Bearer t' || c.fail(401),
  );
  const api = restController('Api', { chained: signedIn });
  simpleCrud(api, {
    db,
    result: 'books',
    columns: { id: 'Int', title: 'Str', year: 'Int?', lent: 'Bool' },
    body: z.object({ title: z.string().min(1), year: z.int().nullish(), lent: z.boolean().default(false) }),
    searchOk: ['id', 'title', 'year'],
    orderOk: ['year'],
    autocomplete: 'title',
    readRoles: 'anyone',
    createRoles: 'anyone',
    updateRoles: 'anyone',
    deleteRoles: 'anyone',
  });
  return createApp({ controllers: [root, api], logger: false });
}
