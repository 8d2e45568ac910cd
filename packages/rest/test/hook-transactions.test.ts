import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { formError, simpleCrud } from '@chainring/rest';
import { openDatabase } from '@chainring/rest/database';
import { emptyDatabase } from './database/support.js';
import { anyone, onBothDatabases, serve } from './support/databases.js';

const tablesFor = (
  kind,
  id,
) => `create table items (id ${id}, name text); insert into items (name) values ('old');
  create table notes (note text unique ${kind === 'SQLite' ? 'on conflict rollback' : ''}, soft text unique);
  insert into notes values ('taken', 'taken')`;
const note = (db, text) => db.insertInto('notes').values({ note: text }).execute();
const clash = (db) => db.insertInto('notes').values({ soft: 'taken' }).execute();
const pause = () => new Promise((resolve) => setTimeout(resolve, 5));
const json = { name: 'new' };

onBothDatabases("a hook's transaction", (openOwn, kind) => {
  async function openOurs() {
    const queries = [];
    const { db } = await openDatabase(await emptyDatabase(kind), {
      migrations: [({ serial }) => tablesFor(kind, serial)],
      log: ({ query }) => void queries.push(query),
    });
    onTestFinished(() => db.destroy());
    return { db, queries };
  }

  /** A resource that runs `work` after each insert or update, and before each delete, which keeps the row. */
  function items(db, work) {
    const client = serve((api) =>
      simpleCrud(api, {
        db,
        result: 'items',
        columns: { id: 'Int', name: 'Str?' },
        body: z.object({ name: z.string() }),
        create: (_c, { values, insert }) => insert(values).then((id) => work().then(() => id)),
        update: (_c, { values, save }) => save(values).then(work),
        beforeDelete: () => work().then(() => false),
        ...anyone,
      }),
    );
    const stored = async () => [
      ...(await db.selectFrom('items').select('name').orderBy('id').execute()).map((row) => row.name),
      ...(await db.selectFrom('notes').select('note').execute()).map((row) => row.note).sort(),
    ];
    return { client, stored };
  }

  describe.each([
    ["the app's own Kysely", () => openOwn(tablesFor(kind, 'serial primary key'))],
    ['openDatabase', openOurs],
  ])('on %s', (_name, open) => {
    test('is an error when a hook goes on after an error that ended it', async () => {
      const { db } = await open();
      let goesOn;
      const { client, stored } = items(db, async () => {
        await note(db, 'first');
        await note(db, 'taken').catch(() => {});
        if (goesOn) await note(db, 'after').catch(() => {});
      });
      for (goesOn of [false, true]) {
        for (const request of [
          ['POST', '/items', { json }],
          ['PATCH', '/items/1', { json }],
          ['DELETE', '/items/1'],
        ]) {
          const { status, trace } = await client.request(...request);
          expect([status, trace.error.cause.code]).toEqual([500, 'CHAINRING_REST_TRANSACTION_BROKEN']);
        }
      }
      expect(await stored()).toEqual(['old', 'taken']);
    });

    test('keeps the others when one of several at once fails, also inside another', async () => {
      const { db } = await open();
      const step = (text, fails) =>
        db.transaction().execute(async (trx) => {
          await note(trx, text);
          await pause();
          await note(db, `${text} too`);
          if (fails) await clash(trx);
        });
      const { client, stored } = items(db, async () => {
        await Promise.allSettled([step('a', true), step('b'), step('c', true)]);
        await db.transaction().execute(() => Promise.allSettled([step('d'), step('e', true)]));
        void step('f');
      });
      await client.post('/items', { json });
      expect(await stored()).toEqual(['old', 'new', 'b', 'b too', 'd', 'd too', 'f', 'f too', 'taken']);
    });

    test('is an error when a failed one would take a query beside it along', async () => {
      const { db } = await open();
      const failing = () =>
        db.transaction().execute((trx) =>
          pause()
            .then(pause)
            .then(() => clash(trx)),
        );
      const { client, stored } = items(db, () =>
        Promise.allSettled([failing(), pause().then(() => note(db, 'beside'))]),
      );
      const { trace } = await client.post('/items', { json, status: 500 });
      expect(trace.error.cause.code).toBe('CHAINRING_REST_TRANSACTION_BROKEN');
      expect(await stored()).toEqual(['old', 'taken']);
    });

    test('takes one that is committed or rolled back by hand', async () => {
      const { db } = await open();
      const { client, stored } = items(db, async () => {
        for (const end of ['rollback', 'commit']) {
          const trx = await db.startTransaction().execute();
          await note(trx, end);
          await trx[end]().execute();
        }
      });
      await client.post('/items', { json });
      expect(await stored()).toEqual(['old', 'new', 'commit', 'taken']);
    });

    test('holds a write of another resource, and runs on a single connection', async () => {
      const { db } = await open();
      const refuse = () => Promise.reject(formError({ name: 'no' }));
      const inner = items(db, () => db.transaction().execute((trx) => note(trx, 'inner')));
      const outer = items(db, () => inner.client.post('/items', { json }).then(refuse));
      await outer.client.post('/items', { json, status: 400 });
      await db.connection().execute(async (one) => {
        await items(one, () => note(one, 'undone').then(refuse)).client.post('/items', { json, status: 400 });
        await items(one, () => note(one, 'kept')).client.post('/items', { json });
      });
      expect(await outer.stored()).toEqual(['old', 'new', 'kept', 'taken']);
    });

    test('logs each query once', async () => {
      const { db, queries } = await open();
      await items(db, () => note(db, 'logged')).client.post('/items', { json });
      expect(queries.filter(({ parameters }) => parameters.includes('logged'))).toHaveLength(1);
    });
  });

  test('is an error when a hook leaves one open', async () => {
    const { db } = await openOwn(tablesFor(kind, 'serial primary key'));
    const { client, stored } = items(db, async () => note(await db.startTransaction().execute(), 'open'));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const ticking = setInterval(() => vi.advanceTimersByTime(1000), 5);
    const answer = await client.request('POST', '/items', { json }).finally(() => {
      clearInterval(ticking);
      vi.useRealTimers();
    });
    expect(answer.trace.error.cause.message).toContain('a hook left a transaction open');
    expect(await stored()).toEqual(['old', 'taken']);
  });

  test('of openDatabase leaves the executor alone, and is joined by an instance derived earlier', async () => {
    const { db } = await openOurs();
    const derived = db.withoutPlugins();
    const { client, stored } = items(db, () =>
      note(derived, 'undone').then(() => Promise.reject(formError({}))),
    );
    await client.post('/items', { json, status: 400 });
    expect(await stored()).toEqual(['old', 'taken']);
    expect(Object.keys(db.getExecutor())).toEqual([]);
  });
});
