import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { controller, createApp, Int, Str } from '@chainring/core';

const shape = {
  type: 'object',
  properties: { id: { type: 'integer' }, name: { type: 'string' } },
  required: ['id', 'name'],
} as const;
const input = { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] } as const;

/** A fresh app that has one of everything a client meets. */
export function exampleApp(options = {}) {
  const rows = new Map([[1, { id: 1, name: 'Ann' }]]);
  const root = controller('Root');
  const users = controller('Users');

  const user = users.link('object', { pathPart: 'users', captureArgs: { id: Int } }, (c) => ({
    user: rows.get(c.captures.id) ?? c.notFound(),
  }));
  const view = user.get('index', { response: shape }, (c) => c.stash.user);
  const page = user.get('page', { args: [Int] }, (c) => ({ page: c.args[0], query: c.req.query }));
  const rename = user.put('index', { body: input }, (c) => {
    c.stash.user.name = c.body.name;
    c.res.status = 202;
    return { id: c.stash.user.id };
  });
  const remove = user.delete('index', (c) => {
    rows.delete(c.stash.user.id);
    c.res.status = 204;
  });
  const create = users.post('create', { pathPart: 'users', body: input }, (c) => {
    const id = Math.max(0, ...rows.keys()) + 1;
    rows.set(id, { id, name: c.body.name });
    c.res.status = 201;
    c.res.header('location', c.uriFor(view, { id }));
    return { id };
  });
  const both = root.endpoint('both', { get: () => 'read', post: () => 'written' });
  const word = root.get('word', { args: [Str] }, (c) => ({ word: c.args[0] }));

  root.endpoint('echo', { args: 'any' }, async (c) => {
    const { method, target, headers, address, scheme, host } = c.req;
    return { method, target, headers, address, scheme, host, text: await c.req.text() };
  });
  root.post('data', async (c) => ({ data: await c.req.data() }));
  root.post('upload', async (c) => {
    const { title, file } = (await c.req.data()) as { title: string; file?: { name: string; size: number } };
    return { title, name: file?.name, size: file?.size, type: c.req.header('content-type')?.split(';')[0] };
  });
  root.post('digest', async (c) => {
    const hash = createHash('sha256');
    for await (const chunk of c.req.stream()) hash.update(chunk);
    return hash.digest('hex');
  });
  root.post('refuse', (c) => c.fail(403));
  // Answers with the status, Location and Set-Cookie that the query asks for.
  root.endpoint('answer', (c) => {
    const { status = '200', location, cookie } = c.req.query;
    const headers = new Headers();
    if (location) headers.set('location', String(location));
    for (const line of [cookie ?? []].flat()) headers.append('set-cookie', line);
    return new Response(null, { status: Number(status), headers });
  });
  root.get('loop', (c) => c.redirect(`${c.req.basePath}/loop`));
  root.get('boom', () => {
    throw new Error('the disk is full');
  });
  root.get('hang', () => new Promise(() => {}));
  root.get('slow', async (c) => {
    Object.assign(c.stash, { who: c.req.header('x-who') });
    await sleep(Number(c.req.header('x-wait')));
    return 'done';
  });
  const raw = (body: ConstructorParameters<typeof Response>[0], type: string, more = {}) =>
    new Response(body, { headers: { 'content-type': type, ...more } });
  root.get('zipped', () => raw(gzipSync('a'.repeat(5000)), 'text/plain', { 'content-encoding': 'gzip' }));
  root.get('latin', () => raw(Buffer.from('café', 'latin1'), 'text/plain; charset=iso-8859-1'));
  root.get('notJson', () => raw('<html>', 'application/problem+json'));
  root.get('noisy', () => `\x1b[2J${'x'.repeat(10_000)}`);
  root.get('large', () => Buffer.alloc(8 * 2 ** 20, 7));
  root.get('endless', () =>
    Readable.from(
      (async function* () {
        for (let n = 0; ; n++) yield await sleep(2, `tick ${n}\n`);
      })(),
    ),
  );
  root.get('broken', () =>
    Readable.from(
      (async function* () {
        yield 'first';
        await sleep(10);
        throw new Error('cut');
      })(),
    ),
  );

  const app = createApp({ controllers: [root, users], logger: false, ...options });
  return { app, view, page, rename, remove, create, both, word };
}
