// Run by node-test.test.ts. No client is closed: the process must end by itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createClient } from '@chainring/test-client';
import { exampleApp } from './example-app.js';

for (const socket of [false, true]) {
  test(`creates and loads a user, socket: ${socket}`, async () => {
    const { app, create } = exampleApp();
    const client = createClient(app, { socket });
    const { actions } = await client.post(create, { json: { name: 'Bo' }, keep: 'bo' });
    assert.deepEqual(actions, ['/users/create']);
    assert.deepEqual(client.kept('bo').body, { id: 2, name: 'Bo' });
    await assert.rejects(client.get('/hang', { timeoutMs: 20 }), { code: 'CHAINRING_CLIENT_TIMEOUT' });
    await client.get('/endless', { until: () => true });
    await client.post('/refuse', { body: Buffer.alloc(2 ** 22), status: 403 });
    assert.equal(process.getActiveResourcesInfo().includes('TCPServerWrap'), false);
  });
}

test('fails on purpose', async () => {
  await createClient(exampleApp().app).get('/users/9');
});
