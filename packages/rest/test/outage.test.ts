import { expect, onTestFinished, test } from 'vitest';
import { simpleCrud } from '@chainring/rest';
import { postgresUrl } from '../../../test/support/services.js';
import { openDatabase } from '../src/database/index.js';
import { breakable, emptyDatabase } from './database/support.js';
import { anyone, serve } from './support/databases.js';

test.skipIf(!postgresUrl)('a database that is lost, in a write too, gives 503 until it is back', async () => {
  const proxy = await breakable(await emptyDatabase('PostgreSQL'));
  const migrations = [({ serial }) => `create table pets (id ${serial}, name text not null)`];
  const { db } = await openDatabase(proxy.url, { migrations });
  onTestFinished(() => db.destroy());
  const client = serve((api) =>
    simpleCrud(api, {
      db,
      result: 'pets',
      columns: { id: 'Int', name: 'Str' },
      body: { type: 'object', properties: { name: { type: 'string' } } },
      async update(_c, { values, save }) {
        await save(values);
        await proxy.stop();
      },
      ...anyone,
    }),
  );
  const json = { name: 'Rex' };
  await client.post('/pets', { json });
  const lost = await client.put('/pets/1', { json: { name: 'Ada' }, status: 503 });
  expect(lost.body).toEqual({ error: expect.any(String) });
  await client.get('/pets', { status: 503 });
  await client.post('/pets', { json, status: 503 });
  await proxy.resume();
  expect((await client.get('/pets')).body).toEqual({ pets: [{ id: 1, name: 'Rex' }] });
});
