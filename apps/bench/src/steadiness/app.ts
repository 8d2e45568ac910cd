import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { controller, createApp, file, Int, sse, Upload } from '@chainring/core';
import type { AnyController, App, Limits } from '@chainring/core';
import { restController, simpleCrud } from '@chainring/rest';
import { sessions } from '@chainring/session';
import { chain, defineController, stash } from '@chainring/sugar';
import Sqlite from 'better-sqlite3';
import { Kysely, SqliteDialect } from 'kysely';
import { NOTE } from '../http/app.js';
import { blocks, digest } from './bytes.js';

export interface Settings {
  /** Holds `files/`, which is served, and `uploads/`, for temporary files. */
  readonly folder: string;
  readonly limits?: Limits;
  readonly logger?: boolean;
  /** Adds `/schemas/<index>` for each of `schemaCases`. Their libraries take heap, so only that run loads them. */
  readonly hasSchemaCases?: boolean;
}

/** Handlers and streams that will go on until their client leaves: how many began, and how many still run. */
export const waits = { begun: 0, running: 0 };

async function untilAborted(signal: AbortSignal): Promise<void> {
  waits.begun++;
  waits.running++;
  await sleep(3_600_000, undefined, { signal }).finally(() => waits.running--);
}

function answers(folder: string): AnyController {
  const root = controller('Root');
  const user = root.link('users', { captureArgs: { id: Int } }, (c) => ({ id: c.captures.id }));
  user.get('profile', (c) => ({ id: c.stash.id }));
  user.get('later', (c) => nextTurn({ id: c.stash.id }));
  user.post('notes', { body: NOTE }, (c) => c.body);
  user.link('admin', (c) => c.fail(401)).get('index', () => 'never sent');

  root.get('echo', { args: 'any' }, (c) => ({ args: c.args, query: c.req.query }));
  root.post('data', async (c) => typeof (await c.req.data()));
  root.post('upload', async (c) => {
    const fields = Object.values((await c.req.data()) as object).flat();
    return Promise.all(fields.filter((one) => one instanceof Upload).map((one) => digest(one.stream())));
  });
  root.get('cookie', (c) => {
    c.res.cookie('seen', String(c.req.query['value']), { signed: true });
    return { seen: c.req.signedCookies['seen'] ?? null, visits: c.session.get('visits') ?? null };
  });
  root.post('visit', (c) => c.session.set('visits', 1));

  root.get('file', { args: 1 }, (c) => file(c.args[0]!, { root: join(folder, 'files') }));
  root.get('stream', { args: [Int] }, (c) => Readable.from(blocks(c.args[0]), { objectMode: false }));
  root.get('wait', (c) => untilAborted(c.signal));
  root.get('events', (c) =>
    sse(async function* () {
      yield 'first';
      await untilAborted(c.signal);
    }),
  );

  root.get('throw', () => {
    throw new Error('Thrown on purpose.');
  });
  root.get('reject', () => nextTurn().then(() => Promise.reject(new Error('Rejected on purpose.'))));
  root.get('broken', async function* () {
    yield 'first';
    await nextTurn();
    throw new Error('Broken on purpose.');
  });

  root.private('down', async (c) =>
    Number(c.args[0]) > 1 ? c.forward('down', [String(Number(c.args[0]) - 1)]) : 'bottom',
  );
  root.get('jumps', { args: 1 }, (c) => c.forward('down'));
  return root;
}

function sugared(): AnyController {
  return defineController('Sugar', () => {
    chain('item', { id: Int }, (id) => stash('id', id));
    chain('item:1', 'view', 0, () => nextTurn().then(() => ({ id: stash('id') })));
  });
}

/** A list of 2,000 rows, and an endpoint that takes YAML. */
function resources(): AnyController {
  const database = new Sqlite(':memory:').exec(`
    create table books (id integer primary key, title text not null, year integer);
    with recursive n(i) as (select 1 union all select i + 1 from n where i < 2000)
    insert into books select i, 'Book ' || i, nullif(i % 50, 0) from n`);
  const api = restController('Api');
  simpleCrud(api, {
    db: new Kysely<{ books: { id: number; title: string; year: number | null } }>({
      dialect: new SqliteDialect({ database }),
    }),
    result: 'books',
    columns: { id: 'Int', title: 'Str', year: 'Int?' },
    searchOk: ['id', 'title', 'year'],
    orderOk: ['title', 'year'],
    readRoles: 'anyone',
    without: ['list.post', 'result.put', 'result.patch', 'result.delete'],
  });
  api.post('yaml', async (c) => ({ type: typeof (await c.req.data()) }));
  return api;
}

/** An app with one endpoint for each way in which a request can go, well or badly. */
export function mixedApp(
  { folder, limits, logger = true }: Settings,
  more: readonly AnyController[] = [],
): App {
  return createApp({
    controllers: [answers(folder), sugared(), resources(), ...more],
    plugins: [sessions()],
    secrets: ['a secret for a server that lives for a minute'],
    uploadDir: join(folder, 'uploads'),
    limits,
    logger,
  });
}
