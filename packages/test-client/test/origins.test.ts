import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createClient } from '@chainring/test-client';
import { expect, onTestFinished, test } from 'vitest';
import { exampleApp } from './example-app.js';

async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

const headers = { authorization: 'Bearer t', 'x-api-key': 'k', 'proxy-authorization': 'p', accept: 'a/b' };

test.each(['another port', 'another host'])('%s gets no credentials', async (kind) => {
  const { app } = exampleApp();
  const other = kind === 'another port' ? await listen(app.handler) : 'http://other.example';
  const client = createClient(kind === 'another port' ? await listen(app.handler) : app, {
    headers,
    follow: true,
    otherOrigins: [other],
  });
  client.cookies.set('sid', '1');
  const location = `${other}/echo`;
  const own = { 'x-token': 't', cookie: 'own=1' };
  const answers = [
    await client.get('/answer', { query: { status: 302, location }, headers: own }),
    (await client.post('/answer', { query: { status: 201, location }, headers: own, keep: 'it' })).loaded,
    await client.reload('it'),
    await client.get(location),
  ];
  for (const { url, body } of answers) {
    expect([url, Object.keys(body.headers).sort()]).toEqual([location, ['accept', 'connection', 'host']]);
  }
});

test('an origin that is not listed gets no request', async () => {
  let requests = 0;
  const location = await listen((_, response) => response.end(String(++requests)));
  const client = createClient(await listen(exampleApp().app.handler), { follow: true });
  const code = 'CHAINRING_CLIENT_OTHER_ORIGIN';
  await expect(client.get('/answer', { query: { status: 302, location } })).rejects.toThrow('`otherOrigins`');
  await expect(client.get(location)).rejects.toMatchObject({ code });
  await expect(
    client.post('/answer', { query: { status: 201, location }, keep: 'it' }),
  ).rejects.toMatchObject({ code });
  expect(requests).toBe(0);
});

test('paths are below the path of the URL', async () => {
  const client = createClient(`${await listen((request, response) => response.end(request.url))}/api/`);
  const seen = await Promise.all(['/users', '/api/users', '/apis', '/api?a'].map((path) => client.get(path)));
  expect(seen.map(({ text }) => text)).toEqual(['/api/users', '/api/users', '/api/apis', '/api?a']);
});

test('a client of a URL says what it cannot know', async () => {
  const { app, view } = exampleApp();
  const client = createClient(await listen(app.handler));
  await expect(client.get(view, { captures: { id: 1 } })).rejects.toMatchObject({
    code: 'CHAINRING_CLIENT_NO_APP',
  });
  const response = await client.get('/users/1');
  expect(response.trace).toBeUndefined();
  expect(() => response.actions).toThrow('cannot be seen');
  expect(() => response.stash).toThrow('cannot be seen');
});

test('a server that hangs up is a failure that names the request', async () => {
  const client = createClient(await listen((request) => request.socket.destroy()));
  await expect(client.get('/a')).rejects.toThrow(/^GET \/a failed: other side closed/);
});

const request =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -days 1 -subj /CN=test';
const openssl = spawnSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1']);

test.skipIf(openssl.error)('a certificate is trusted only when it is given as `ca`', async () => {
  const { app } = exampleApp();
  const pem = openssl.stdout.toString();
  const { url } = await app.listen({ port: 0, tables: false, tls: { key: pem, cert: pem } });
  onTestFinished(() => app.close());
  await expect(createClient(url).get('/echo')).rejects.toThrow(/self.signed certificate/);
  expect((await createClient(url, { ca: pem }).get('/echo')).body.scheme).toBe('https');
});
