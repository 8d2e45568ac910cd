import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { simpleCrud } from '@chainring/rest';
import { openDatabase } from '@chainring/rest/database';
import { sqlStore } from '@chainring/session';
import { anyone, formErrorOf, serve } from '../support/databases.js';
import { emptyDatabase, kindsAndPoolers } from './support.js';

const SQLITE = `create trigger rude before update on items when new.name = 'rude'
    begin select raise(abort, 'Be polite.'); end;
  create trigger kept before delete on items begin select raise(abort, 'Be polite.'); end`;
const POSTGRES = `create type mood as enum ('good'); create domain even as integer check (value % 2 = 0);
  alter table items alter mood type mood using mood::mood, alter pair type even;
  create function refuse() returns trigger language plpgsql as $$ begin raise 'Be polite.'; end $$;
  create trigger rude before update on items for each row when (new.name = 'rude') execute function refuse();
  create trigger kept before delete on items for each row execute function refuse()`;
const migrations = [
  ({ serial }) => `create table items (id ${serial}, name varchar(5) check (name <> 'low'), mood text,
      pair integer, price numeric(4, 2), low integer, high integer, hidden integer check (hidden < 1),
      constraint in_order check ((low) <= "high"));
    insert into items (name, low, high) values ('a', 1, 5), ('b', 1, 5), ('c', 1, 5)`,
  ({ dialect }) => (dialect === 'sqlite' ? SQLITE : POSTGRES),
];
const [text, number] = [z.string(), z.number()];
const body = z
  .object({ name: text, mood: text, pair: number, price: number, low: number, high: number })
  .partial();
const columns = {
  id: 'Int',
  name: 'Str',
  mood: 'Str?',
  pair: 'Int?',
  price: 'Num?',
  low: 'Int',
  high: 'Int',
};

async function open(url, options) {
  const { db } = await openDatabase(url, { migrations, ...options });
  onTestFinished(() => db.destroy());
  return db;
}
const items = (db, config) =>
  serve((api) => simpleCrud(api, { db, result: 'items', columns, body, ...anyone, ...config }));
const twenty = (make) => Promise.all(Array.from({ length: 20 }, (_, n) => make(n)));

for (const { kind, skip } of kindsAndPoolers) {
  describe.skipIf(skip)(`a resource on ${kind}`, () => {
    test('says what the database refused, with no SQL', async () => {
      const db = await open(await emptyDatabase(kind));
      const client = items(db);
      const refusal = async (json, by = client) => (await by.patch('/items/1', { json, status: 400 })).body;
      expect(await refusal({ name: 'low', low: 2 })).toEqual(formErrorOf({ name: 'invalid' }));
      expect(await refusal({ low: 9 })).toEqual(formErrorOf({ low: 'invalid', high: 'invalid' }));
      const polite = { ...formErrorOf({}), message: 'Be polite.' };
      expect(await refusal({ name: 'rude' })).toEqual(polite);
      expect((await client.delete('/items/1', { status: 409 })).body).toEqual(polite);
      expect(await refusal({ low: 2 }, items(db, { update: (_c, { save }) => save({ hidden: 1 }) }))).toEqual(
        {
          ...formErrorOf({}),
          message: 'the values break a rule of the database',
        },
      );
      if (kind === 'SQLite') return;
      const good = { name: '😀😀😀😀😀', mood: 'good', pair: 2, price: 1.5 };
      for (const [name, value] of Object.entries({ name: 'longer', mood: 'bad', pair: 1, price: 100 })) {
        const json = { ...good, [name]: value };
        expect(await refusal(json)).toEqual(formErrorOf({ [name]: 'invalid' }));
        expect((await client.post('/items', { json, status: 400 })).body).toEqual(
          formErrorOf({ [name]: 'invalid' }),
        );
      }
    });

    test.for([{}, { lock_timeout: '20ms' }])(
      'answers 503 when a lock times out, with %j',
      async (settings) => {
        const url = await emptyDatabase(kind, settings);
        const [holder, db] = [await open(url), await open(url, { timeoutMs: 500 })];
        const client = items(db);
        await holder.transaction().execute(async (trx) => {
          if (kind !== 'SQLite') await sql`lock table items`.execute(trx);
          const answers = await Promise.all([
            client.patch('/items/1', { json: { low: 2 }, status: 503 }),
            client.post('/items', { json: { low: 2 }, status: 503 }),
          ]);
          expect(answers.map(({ headers }) => new Headers(headers).get('retry-after'))).toEqual(['1', '1']);
        });
      },
    );

    test.skipIf(kind === 'SQLite').for(['repeatable read', 'serializable'])(
      'takes 20 writes at once under %s, and runs each hook once',
      async (level) => {
        const db = await open(await emptyDatabase(kind, { default_transaction_isolation: level }), {
          timeoutMs: 20_000,
        });
        const plain = items(db);
        await twenty((n) => plain.patch(`/items/${1 + (n % 3)}`, { json: { price: n }, status: 202 }));

        const levels = [];
        const hooked = items(db, {
          async update(_c, { row, save }) {
            levels.push((await sql`show transaction_isolation`.execute(db)).rows[0].transaction_isolation);
            await save({ high: row.high + 1 });
          },
        });
        await twenty(() => hooked.patch('/items/1', { json: { low: 1 }, status: 202 }));
        expect(levels).toEqual(Array(20).fill(level));
        expect((await plain.get('/items/1')).body.high).toBe(25);

        const store = sqlStore(db);
        await store.create('key', new Map(), 60_000);
        await twenty((n) => store.update('key', new Map([[`field${n}`, '1']]), 60_000));
        expect((await store.read('key')).size).toBe(20);
      },
    );
  });
}
