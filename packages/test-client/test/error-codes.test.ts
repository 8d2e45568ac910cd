import { controller, createApp } from '@chainring/core';
import { createClient } from '@chainring/test-client';
import { expect, onTestFinished, test } from 'vitest';

const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

function newApp() {
  const root = controller('Root');
  root.endpoint('plain', () => 'ok');
  root.get('broken', () => new Response('{"a":', { headers: { 'content-type': 'application/json' } }));
  root.get('loop', () => new Response(null, { status: 302, headers: { location: '/loop' } }));
  const app = createApp({ controllers: [root], logger: false });
  onTestFinished(() => app.close());
  return app;
}

function clientOf(target = newApp()) {
  const client = createClient(target);
  onTestFinished(() => client.close());
  return client;
}

test('the body of an answer that is not the JSON it claims to be cannot be read, but its text can', async () => {
  const response = await clientOf().get('/broken');
  expect(() => response.body).toThrow(coded('CHAINRING_CLIENT_BAD_JSON', '/broken'));
  expect(response.text).toBe('{"a":');
});

test('a name that was not kept is refused, with those that were', async () => {
  const client = clientOf();
  await client.get('/plain', { keep: 'first' });
  expect(() => client.kept('second')).toThrow(coded('CHAINRING_CLIENT_NOT_KEPT', 'Kept so far: first'));
});

test('an answer with no Location cannot be loaded', async () => {
  await expect(clientOf().post('/plain', { load: true, status: 200 })).rejects.toThrow(
    coded('CHAINRING_CLIENT_NO_LOCATION', 'no Location'),
  );
});

test('a client of a URL alone cannot see actions or the stash', async () => {
  const { url } = await newApp().listen({ port: 0, tables: false });
  const response = await clientOf(url).get('/plain');
  expect(() => response.actions).toThrow(coded('CHAINRING_CLIENT_NO_TRACE', 'actions'));
  expect(() => response.stash).toThrow(coded('CHAINRING_CLIENT_NO_TRACE', 'stash'));
});

test('a loop of redirects ends at maxRedirects', async () => {
  await expect(clientOf().get('/loop', { follow: true, maxRedirects: 3 })).rejects.toThrow(
    coded('CHAINRING_CLIENT_REDIRECT', 'more than 3 times'),
  );
});
