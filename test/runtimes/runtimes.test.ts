// One app, and one suite for it, in every place where Chainring runs. It uses the built package.
import { execFileSync } from 'node:child_process';
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { get as getSecurely } from 'node:https';
import {
  brotliCompressSync,
  brotliDecompressSync,
  createBrotliDecompress,
  createGunzip,
  deflateSync,
  gunzipSync,
  gzipSync,
} from 'node:zlib';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { postgresUrl } from '../support/services.js';
import { open, send, type Call } from './client.js';
import { canRun, hasTools, removeFolders, start, targets, type Running, type Target } from './targets.js';

const UNSUPPORTED = 'CHAINRING_UNSUPPORTED_RUNTIME';
const sha = (bytes) => createHash('sha256').update(bytes).digest('hex');

afterAll(removeFolders);

async function onPostgres(statement: string) {
  const client = new pg.Client(postgresUrl);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** What each place must refuse at start-up, with its code. It must take all the rest. */
function refusals({ runtime, format }: Target) {
  const all = (...names) => Object.fromEntries(names.map((name) => [name, UNSUPPORTED]));
  if (runtime === 'workerd') {
    const database = postgresUrl ? ['sqlite', 'postgres'] : ['sqlite'];
    return all('staticFiles', 'findControllers', 'nodeHandler', 'transport', 'listen', ...database);
  }
  if (format) return { ...all('findControllers', 'transport'), sqlite: 'CHAINRING_DATABASE_NO_DRIVER' };
  return runtime === 'node' ? {} : all('sqlite');
}

for (const target of targets) {
  describe.runIf(canRun(target))(`on ${target.name}`, () => {
    const refused = refusals(target);
    const isWorker = target.runtime === 'workerd';
    // Plain Node tries SQLite, and the others PostgreSQL.
    const database = postgresUrl && 'sqlite' in refused ? `runtimes_${randomUUID().slice(0, 8)}` : undefined;
    let server: Running;
    const ask = (path: string, call?: Call) => send(server.url + path, call);
    const bodyOf = async (path: string, call?: Call) => (await ask(path, call)).body;
    const logged = (text: string) =>
      vi.waitFor(
        () => {
          const line = server.output().match(new RegExp(`^\\{.*${text}.*`, 'm'));
          expect(line, server.output().slice(-2000)).not.toBeNull();
          return JSON.parse(line[0]);
        },
        { timeout: 5000 },
      );

    beforeAll(async () => {
      if (database) await onPostgres(`create database ${database}`);
      const env = database ? { DATABASE_URL: new URL(database, postgresUrl).href } : {};
      server = await start(target, isWorker ? 'worker' : 'main', env);
    });
    afterAll(async () => {
      await server?.stop();
      if (database) await onPostgres(`drop database ${database} with (force)`);
    });

    test('what cannot work here is refused at start-up', async () => {
      expect(await bodyOf('/refused')).toEqual(refused);
    });

    test('plain answers', async () => {
      expect(await ask('/')).toMatchObject({
        status: 200,
        body: 'Hello',
        headers: { 'content-length': '5' },
      });
      expect(await bodyOf('/accents')).toBe('Grüße €');
      expect(await ask('/nothing')).toMatchObject({ status: 204, body: '' });
      expect(await bodyOf('/page?q=%3Cb%3E')).toBe('<p>&lt;b&gt;</p>');
      expect(await ask('/response')).toMatchObject({
        status: 201,
        body: 'Made by hand',
        headers: { 'x-made': 'yes' },
      });
      expect(await bodyOf('/readyz')).toMatchObject({ status: 'ok' });
      expect(await bodyOf('/openapi')).toContain('/user/{id}/view');
    });

    test('links, guards and redirects', async () => {
      expect(await bodyOf('/user/7/view')).toEqual({ id: 7 });
      expect((await ask('/user/700/view')).status).toBe(404);
      expect((await ask('/user/7/diary', { headers: { 'x-user': '8' } })).status).toBe(403);
      expect(await bodyOf('/user/7/diary', { headers: { 'x-user': '7' } })).toBe('Private');
      expect(await ask('/away')).toMatchObject({ status: 302, headers: { location: '/user/7/view' } });
      expect(await ask('/user/7/view', { method: 'DELETE' })).toMatchObject({
        status: 405,
        headers: { allow: expect.stringContaining('GET') },
      });
    });

    test('HEAD and ETags', async () => {
      const { headers } = await ask('/');
      expect(await ask('/', { method: 'HEAD' })).toMatchObject({
        status: 200,
        body: '',
        headers: { etag: headers.etag, 'content-length': '5' },
      });
      expect(await ask('/', { headers: { 'if-none-match': headers.etag } })).toMatchObject({
        status: 304,
        body: '',
      });
      expect(await ask('/stream/generator', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
    });

    test('an error is a page or JSON, and its cause goes only to the log', async () => {
      for (const accept of ['text/html', 'application/json']) {
        const { status, headers, bytes } = await ask('/boom', { headers: { accept } });
        expect([status, headers['content-type']]).toEqual([500, expect.stringMatching(accept.split('/')[1])]);
        expect(String(bytes)).not.toContain('hidden cause');
      }
      expect(await logged('The hidden cause')).toMatchObject({
        level: 50,
        err: { stack: expect.any(String) },
      });
    });

    test('the log has each request, and no secret', async () => {
      await logged('A line at start-up');
      await ask('/log');
      const line = await logged('A line of the app');
      expect(line).toMatchObject({ password: '[redacted]', note: 'Bearer [redacted]' });
      expect(await logged('"path":"/log"')).toMatchObject({ reqId: line.reqId, status: 204 });
    });

    test('a process warning is printed', async () => {
      await ask('/warn');
      await vi.waitFor(() => expect(server.output()).toContain('A warning of the process'), {
        timeout: 5000,
      });
    });

    // On workerd, what runs after the answer needs `waitUntil`.
    test.skipIf(isWorker)('the request can be read after its answer', async () => {
      await ask('/afterwards', { headers: { 'x-note': 'kept' } });
      expect((await logged('After the answer')).seen).toEqual({ note: 'kept', all: 'kept', gone: false });
    });

    test('a target that is too long is refused', async () => {
      expect((await ask(`/${'a'.repeat(9000)}`)).status).toBe(414);
    });

    test.runIf(target.serve === 'listen')('headers that are too large are refused', async () => {
      expect(await ask('/', { headers: { 'x-note': 'a'.repeat(30_000) } })).toMatchObject({
        status: 431,
        body: { code: 'CHAINRING_HEADERS_TOO_LARGE' },
      });
    });

    test('CORS and the cross-site check', async () => {
      const from = (origin) => ask('/echo', { json: 1, headers: { origin, 'sec-fetch-site': 'cross-site' } });
      expect(await from('https://friend.example')).toMatchObject({
        status: 200,
        headers: { 'access-control-allow-origin': 'https://friend.example' },
      });
      expect((await from('https://stranger.example')).status).toBe(403);
    });

    test('JSON Schema and zod take good input, and name every fault of bad input', async () => {
      const faults = async (path, call?) => {
        const { status, body } = await ask(path, call);
        return [status, ...(body.errors ?? []).map(({ field }) => field)];
      };
      const book = { title: 'Emma', mail: 'jane@example.com' };
      expect(await bodyOf('/check/json', { json: { ...book, extra: 1 } })).toEqual(book);
      expect(await faults('/check/json', { json: { title: '', mail: 'x' } })).toEqual([400, 'title', 'mail']);
      expect(await bodyOf('/check/query?page=2')).toEqual({ page: 2 });
      expect(await bodyOf('/check/params?days=3')).toEqual({ days: 3 });
      expect(await faults('/check/query?page=0')).toEqual([400, 'page']);
      expect(await bodyOf('/check/zod', { json: { title: 'a', year: 1 } })).toEqual({ title: 'a', year: 1 });
      expect(await faults('/check/zod', { json: { title: '' } })).toEqual([400, 'title', 'year']);
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      expect(await bodyOf('/check/zod', { body: 'title=a&year=1', headers })).toEqual({
        title: 'a',
        year: 1,
      });
      expect((await bodyOf('/check/form', { body: 'age=7', headers })).value).toEqual({ age: 7 });
      expect((await bodyOf('/check/form', { body: 'age=x', headers })).errors).toHaveProperty('age');
    });

    test('unions, conditions and response schemas', async () => {
      for (const json of [
        { kind: 'cat', lives: 9 },
        { kind: 'dog', tricks: { best: 'sit' } },
        { kind: 'dog', tricks: {} },
      ]) {
        expect(await bodyOf('/check/union', { json })).toEqual(json);
      }
      expect((await ask('/check/union', { json: { kind: 'cow' } })).status).toBe(400);
      for (const json of [{ ships: false }, { ships: true, to: 'Bath', note: 'Ring' }]) {
        expect(await bodyOf('/check/condition', { json })).toEqual(json);
      }
      expect((await ask('/check/condition', { json: { ships: true } })).status).toBe(400);
      expect(await bodyOf('/check/account')).toEqual({ name: 'Ann' });
      expect(await bodyOf('/check/zod-account')).toEqual({ name: 'Ann' });
      expect(await bodyOf('/check/other')).toEqual({ kind: 'cat', lives: 9 });
      expect((await ask('/check/broken')).status).toBe(500);
      await logged('CHAINRING_BAD_RESULT');
    });

    test('a JSON Schema that is first met in a request works, or says why not', async () => {
      expect(await bodyOf('/check/late')).toMatchObject(isWorker ? { code: UNSUPPORTED } : { ok: true });
    });

    test('cookies and signed cookies', async () => {
      const { cookie, headers } = await ask('/bake');
      expect(headers['set-cookie']).toHaveLength(2);
      expect(await bodyOf('/taste', { headers: { cookie } })).toEqual({ plain: 'a b', sealed: 'é' });
      const changed = cookie.replace('%C3%A9', 'e');
      expect(await bodyOf('/taste', { headers: { cookie: changed } })).toEqual({ plain: 'a b' });
    });

    test('sessions and passwords', async () => {
      const json = { name: 'ann', password: 'tea for two' };
      expect((await ask('/account/join', { json })).status).toBe(204);
      expect((await ask('/account/login', { json: { ...json, password: 'no' } })).status).toBe(401);
      const headers = { cookie: (await ask('/account/login', { json })).cookie };
      expect(await bodyOf('/account/me', { headers })).toMatchObject({
        id: 'ann',
        news: [{ text: 'Welcome' }],
      });
      await ask('/account/logout', { method: 'POST', headers });
      expect((await ask('/account/me', { headers })).status).toBe(401);
    });

    test('forms and charsets', async () => {
      const post = (type, body) => ask('/echo', { body, headers: { 'content-type': type } });
      const form = 'application/x-www-form-urlencoded';
      expect((await post(form, 'a=%C3%A9&a=2')).body).toEqual({ data: { a: ['é', '2'] } });
      expect((await post(`${form}; charset=windows-1252`, 'a=%80')).body).toEqual({ data: { a: '€' } });
      expect((await post(`${form}; charset=shift_jis`, 'a=%93%FA')).body).toEqual({ data: { a: '日' } });
      expect((await post('application/json', Buffer.from('\uFEFF"é"', 'utf16le'))).body).toEqual({
        data: 'é',
      });
      expect((await post('application/json', Buffer.from([34, 255, 34]))).status).toBe(400);
      expect((await post('application/json', '{')).status).toBe(400);
      const chunked = { 'transfer-encoding': 'chunked' };
      expect(await bodyOf('/echo', { json: [1], headers: chunked })).toEqual({ data: [1] });
    });

    test('compressed request bodies', async () => {
      const data = { text: 'chainring '.repeat(20_000) };
      const post = (coding, body) =>
        ask('/echo', { body, headers: { 'content-type': 'application/json', 'content-encoding': coding } });
      for (const [coding, pack] of Object.entries({
        gzip: gzipSync,
        deflate: deflateSync,
        br: brotliCompressSync,
      })) {
        expect((await post(coding, pack(JSON.stringify(data)))).body).toEqual({ data });
      }
      expect((await post('gzip', 'Not gzip')).status).toBe(400);
      expect((await post('gzip', gzipSync(Buffer.alloc(8_000_000, 32)))).status).toBe(413);
    });

    const upload = async (...sizes: number[]) => {
      const form = new FormData();
      form.set('title', 'Grüße');
      const files = sizes.map((size, index) => {
        const bytes = randomBytes(size);
        form.append('file', new Blob([bytes]), `é${index}.bin`);
        return { name: `é${index}.bin`, size, sha: sha(bytes), streamed: sha(bytes) };
      });
      expect(await bodyOf('/upload', { form })).toEqual({ title: 'Grüße', files });
    };

    test('many uploads in a row, and at once', async () => {
      for (let index = 0; index < 40; index++) await upload(index * index * 200);
      await Promise.all(Array.from({ length: 8 }, () => upload(300_000, 10)));
    });

    test('large uploads', async () => {
      await upload(12_000_000);
      await upload(1_000_000, 0, 3_000_000);
    });

    test('an upload is saved, or says why not', async () => {
      const form = new FormData();
      form.set('file', new Blob(['Keep this']), 'keep.txt');
      expect(await bodyOf('/save', { form })).toEqual(isWorker ? { code: UNSUPPORTED } : { saved: true });
    });

    test('a body that stalls is refused in time', async () => {
      const headers = { 'content-type': 'application/json', 'content-length': '100' };
      expect((await ask('/echo', { body: '[', headers })).status).toBe(408);
    });

    test('compression', async () => {
      for (const [coding, unpack] of Object.entries({ gzip: gunzipSync, br: brotliDecompressSync })) {
        for (const [path, text] of [
          ['/long', 'chainring '.repeat(2000)],
          ['/stream/generator', 'one\ntwo\nthree\n'],
        ]) {
          const { headers, bytes } = await ask(path, { headers: { 'accept-encoding': coding } });
          expect([headers['content-encoding'], String(unpack(bytes))]).toEqual([coding, text]);
        }
      }
      expect(await bodyOf('/long')).toBe('chainring '.repeat(2000));
    });

    test('streams', async () => {
      for (const kind of ['generator', 'node', 'web']) {
        expect(await bodyOf(`/stream/${kind}`)).toBe('one\ntwo\nthree\n');
      }
      const large = Buffer.concat(Array.from({ length: 128 }, (_, index) => Buffer.alloc(65_536, index)));
      expect(sha((await ask('/stream/large')).bytes)).toBe(sha(large));
    });

    test('a range of a Blob', async () => {
      expect(await ask('/stream/blob', { headers: { range: 'bytes=2-4' } })).toMatchObject({
        status: 206,
        body: '234',
        headers: { 'content-disposition': expect.stringContaining('.csv') },
      });
    });

    test('a Response has a type, and is compressed only from the threshold on', async () => {
      const { headers } = await ask('/response', { headers: { 'accept-encoding': 'gzip' } });
      expect(headers['content-type']).toMatch(/^text\/plain/);
      // Miniflare compresses plain text by itself, as Cloudflare does.
      if (!isWorker) expect(headers['content-encoding']).toBeUndefined();
    });

    test('a Response keeps its Content-Encoding only if its body is encoded', async () => {
      const headers = { 'accept-encoding': 'br', 'content-type': 'application/octet-stream' };
      const coding = async (body) =>
        (await ask('/stream/brotli', { body, headers })).headers['content-encoding'];
      expect([await coding(brotliCompressSync('Some words')), await coding('Some words')]).toEqual([
        'br',
        undefined,
      ]);
    });

    test('compression does not hold back a live stream', async () => {
      const answer = await open(`${server.url}/stream/paused`, { headers: { 'accept-encoding': 'gzip' } });
      // Miniflare asks a Worker for Brotli, whatever the client accepts.
      const decoder = { gzip: createGunzip, br: createBrotliDecompress }[answer.headers['content-encoding']];
      const decoded = answer.pipe(decoder());
      const [first] = await once(decoded, 'data');
      // The decoder goes first, or it may fail for the end that it never gets.
      decoded.destroy();
      answer.destroy();
      expect(String(first)).toBe('first');
    });

    test('a stream that fails is logged, and does not look whole', async () => {
      // workerd ends the answer of any Worker whose stream fails as if it were whole.
      if (isWorker) expect(await bodyOf('/stream/broken')).toBe('A good start');
      else await expect(ask('/stream/broken')).rejects.toMatchObject({ code: 'ECONNRESET' });
      await logged('A bad end');
    });

    test('server-sent events', async () => {
      expect(await bodyOf('/stream/events')).toMatch(
        /^event: first\nid: 1\ndata: \{"n":1\}\n\n(:\n\n)+data: last\n\n$/,
      );
    });

    test.runIf(target.serve === 'bun')(
      'a quiet event stream outlasts the idle time limit of Bun',
      async () => {
        const signal = AbortSignal.timeout(40_000);
        expect(await bodyOf('/stream/quiet', { signal })).toContain('data: last');
      },
    );

    test('a client that leaves ends its event stream', async () => {
      const answer = await open(`${server.url}/stream/endless`);
      expect(String(await once(answer, 'data'))).toContain('data: tick');
      answer.destroy();
      expect(await logged('"path":"/stream/endless"')).toMatchObject({ aborted: true });
      // workerd drops a request's timers with it, so the generator never wakes.
      if (!isWorker) await logged('The endless stream ended');
    });

    // Only Linux has all of 127/8 on its loopback interface.
    test.runIf(process.platform === 'linux')('each client address has its own rate limit', async () => {
      expect(await bodyOf('/address', { localAddress: '127.0.0.2' })).toEqual({ address: '127.0.0.2' });
      const statuses = [];
      for (const last of [2, 2, 2, 3]) {
        statuses.push((await ask('/limited', { localAddress: `127.0.0.${last}` })).status);
      }
      expect(statuses).toEqual([200, 200, 429, 200]);
    });

    test('c.env is what the runtime passed', async () => {
      expect(await bodyOf('/env')).toEqual({
        greeting: isWorker ? 'Hello from a binding' : null,
        isThere: target.serve !== 'listen',
      });
    });

    test('patterns and mounts', async () => {
      expect(await bodyOf('/bindings')).toEqual({ greeting: isWorker ? 'Hello from a binding' : null });
      expect(await bodyOf('/img/my%20cat.png')).toEqual({ name: 'my cat', ext: 'png' });
      expect(await bodyOf('/img/new', { json: 1 })).toBe('From JSON');
      expect(await bodyOf('/img/new', { body: 'text' })).toBe('From anything, at new');
      expect((await ask('/img/a.png', { method: 'PUT' })).status).toBe(405);
      expect(await bodyOf('/shop/cart')).toBe('/shop/cart');
      expect(await bodyOf('/fetch/a', { body: 'sent' })).toBe('/a sent');
      expect(await bodyOf('/', { headers: { host: 'api.example' } })).toBe('Another host');
    });

    test('the sugar keeps requests apart', async () => {
      const ids = [1, 2, 3, 4, 5];
      const bodies = await Promise.all(ids.map((id) => bodyOf(`/sweet/item/${id}/view`)));
      expect(bodies).toEqual(ids.map((id) => ({ id })));
    });

    test.skipIf('nodeHandler' in refused)('a mounted Node handler', async () => {
      expect(await ask('/node/a?b', { body: 'sent' })).toMatchObject({
        body: '/a?b sent',
        headers: { 'x-from': 'node' },
      });
    });

    test.skipIf('staticFiles' in refused)('files', async () => {
      expect(await ask('/public/note.txt', { headers: { range: 'bytes=2-7' } })).toMatchObject({
        status: 206,
        body: 'static',
      });
      expect(await ask('/download/note')).toMatchObject({
        body: 'A static note',
        headers: { 'content-disposition': expect.stringContaining('note.txt') },
      });
    });

    test.skipIf('findControllers' in refused)('controllers from a folder', async () => {
      expect(await bodyOf('/found')).toBe('Found on disk');
    });

    test.skipIf(isWorker || ('sqlite' in refused && !database))('a REST resource', async () => {
      const made = await Promise.all(['Emma', 'Emma'].map((title) => ask('/books', { json: { title } })));
      expect(made.map(({ status }) => status)).toEqual([201, 201]);
      expect((await ask('/books', { json: { title: '' } })).body.form_error).toEqual({ title: 'invalid' });
      expect((await ask('/books/1', { method: 'PATCH', json: { title: 'Persuasion' } })).status).toBe(202);
      expect((await ask('/books/2', { method: 'DELETE' })).status).toBe(204);
      expect(await bodyOf('/books?title=Persuasion')).toEqual({ books: [{ id: 1, title: 'Persuasion' }] });
      expect(await bodyOf('/books/1', { headers: { accept: 'application/yaml' } })).toContain('title: Pers');
    });

    test.runIf(target.serve === 'listen')('SIGTERM lets a request finish', async () => {
      const slow = bodyOf('/stream/slow');
      await logged('The slow answer began');
      expect(await Promise.all([slow, server.stop()])).toEqual(['Worth the wait', 0]);
    });
  });
}

for (const target of targets.filter(({ serve }) => serve === 'listen')) {
  describe.runIf(canRun(target))(`the options of listen on ${target.name}`, () => {
    let pem: string;
    beforeAll(() => {
      const args =
        'req -x509 -newkey rsa:2048 -nodes -keyout - -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
      pem = execFileSync('openssl', args.split(' '), { encoding: 'utf8', stdio: 'pipe' });
    });
    const listen = async (options: object) => {
      const server = await start(target, 'options', { OPTIONS: JSON.stringify(options) });
      onTestFinished(async () => void (await server.stop()));
      return server;
    };

    test('tls', async () => {
      const server = await listen({ tls: { key: pem, cert: pem } });
      const [answer] = await once(getSecurely(server.url, { ca: pem }), 'response');
      expect(JSON.parse(String(Buffer.concat(await answer.toArray())))).toHaveProperty('pid');
      expect(await server.stop()).toBe(0);
    });

    test.each([false, true])('http2, with tls: %s', async (secure) => {
      const server = await listen({ http2: true, ...(secure && { tls: { key: pem, cert: pem } }) });
      const session = connect(server.url, { ca: pem });
      const stream = session.request({ ':method': 'POST', 'content-type': 'application/json' }).end('[1]');
      expect(String(Buffer.concat(await stream.toArray()))).toBe('{"data":[1]}');
      session.close();
      if (secure) {
        const [answer] = await once(getSecurely(server.url, { ca: pem, agent: false }), 'response');
        expect(answer.resume().statusCode).toBe(200);
      }
      expect(await server.stop()).toBe(0);
    });

    test('workers', async () => {
      const server = await listen({ workers: 2 });
      const pids = new Set();
      const seen = async () => pids.add((await send(server.url)).body.pid).size;
      await expect.poll(seen, { timeout: 20_000 }).toBe(2);
      expect(await server.stop()).toBe(0);
    });
  });
}

test.runIf(hasTools).each(targets.filter(({ runtime, format }) => runtime === 'node' && format))(
  'without the database drivers, $name builds and names the driver that it lacks',
  async (target) => {
    const env = { DATABASE_URL: 'postgres://127.0.0.1/unused' };
    const server = await start(target, 'main', env, ['pg', 'better-sqlite3']);
    onTestFinished(async () => void (await server.stop()));
    expect((await send(`${server.url}/refused`)).body).toMatchObject({
      sqlite: 'CHAINRING_DATABASE_NO_DRIVER',
      postgres: 'CHAINRING_DATABASE_NO_DRIVER',
    });
  },
);
