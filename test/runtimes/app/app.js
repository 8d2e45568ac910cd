// The one app that every runtime serves. It is JavaScript, so that none of them needs a compiler for it.
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import {
  compileSchema,
  compression,
  controller,
  cors,
  createApp,
  health,
  html,
  Int,
  mount,
  rateLimit,
  sse,
} from 'chainring';
import { openApi, restController, simpleCrud, validateRequestParams } from 'chainring/rest';
import { hashPassword, requireUser, sessions, verifyPassword } from 'chainring/session';
import { chain, defineController, stash } from 'chainring/sugar';
import { z } from 'zod';

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const sha = (bytes) => createHash('sha256').update(bytes).digest('hex');
const object = (properties, more) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  ...more,
});
const text = { type: 'string' };

function basics(root) {
  root.get('index', () => 'Hello');
  root.get('accents', () => 'Grüße €');
  root.get('nothing', () => undefined);
  root.get('long', () => 'chainring '.repeat(2000));
  root.get('page', (c) => html`<p>${c.req.query.q}</p>`);
  root.get('env', (c) => ({ greeting: c.env?.GREETING ?? null, isThere: c.env !== undefined }));
  root.get('address', (c) => ({ address: c.req.address }));
  root.get('boom', () => {
    throw new Error('The hidden cause');
  });
  root.get('log', (c) => c.log.info({ password: 'hunter2', note: 'Bearer abc123' }, 'A line of the app'));
  root.get('warn', () => process.emitWarning('A warning of the process'));
  root.get('afterwards', (c) => {
    const { signal } = c;
    const read = () => ({ note: c.req.header('x-note'), all: c.req.headers['x-note'], gone: signal.aborted });
    void sleep(50)
      .then(read)
      .catch(String)
      .then((seen) => c.log.info({ seen }, 'After the answer'));
  });
  root.get('response', () => new Response('Made by hand', { status: 201, headers: { 'x-made': 'yes' } }));
  root.get('openapi', (c) => Object.keys(openApi(c.app, { title: 'All', version: '1' }).paths));
  root.link('limited', rateLimit({ limit: 2, windowMs: 600_000 })).get('index', () => 'Within the limit');

  const user = root.link('user', { captureArgs: { id: Int } }, (c) => ({
    user: c.captures.id < 100 ? { id: c.captures.id } : c.notFound(),
  }));
  const view = user.get('view', (c) => c.stash.user);
  user
    .guard('owner', (c) => c.req.header('x-user') === String(c.stash.user.id))
    .get('diary', () => 'Private');
  root.get('away', (c) => c.redirect(c.uriFor(view, { id: 7 })));

  root.get('bake', (c) => {
    c.res.cookie('plain', 'a b');
    c.res.cookie('sealed', 'é', { signed: true });
  });
  root.get('taste', (c) => ({ plain: c.req.cookies.plain, sealed: c.req.signedCookies.sealed }));

  root.post('echo', async (c) => ({ data: await c.req.data() }));
  root.post('save', async (c) => {
    const { file } = await c.req.data();
    return file.saveTo(`${process.env.FOLDER}/saved`, { overwrite: true }).then(
      () => ({ saved: true }),
      ({ code }) => ({ code }),
    );
  });
  root.post('upload', async (c) => {
    const { title, file } = await c.req.data();
    const files = [file].flat().map(async (one) => {
      const streamed = Buffer.concat(await one.stream().toArray());
      return { name: one.name, size: one.size, sha: sha(await one.bytes()), streamed: sha(streamed) };
    });
    return { title, files: await Promise.all(files) };
  });
}

function schemas(root) {
  const check = root.link('check');
  const book = object({ title: { ...text, minLength: 1 }, mail: { ...text, format: 'email' } });
  check.post('json', { body: book }, (c) => c.body);
  check.get('query', { query: object({ page: { type: 'integer', minimum: 1 } }) }, (c) => c.query);
  check.post('zod', { body: z.object({ title: z.string().min(1), year: z.int() }) }, (c) => c.body);

  const pet = {
    oneOf: [object({ kind: { const: 'cat' }, lives: { type: 'integer' } }), { $ref: '#/$defs/dog' }],
    $defs: { dog: object({ kind: { const: 'dog' }, tricks: { anyOf: [object({ best: text }), true] } }) },
  };
  check.post('union', { body: pet, response: pet }, (c) => ({ ...c.body, internal: 1 }));
  const order = {
    ...object({ ships: { type: 'boolean' } }),
    if: object({ ships: { const: true } }),
    then: object({ to: text }),
    dependentSchemas: { to: { properties: { note: text } } },
  };
  check.post('condition', { body: order, response: order }, (c) => c.body);

  const account = object({ name: text, password: { ...text, minLength: 8, writeOnly: true } });
  check.get('account', { response: account }, () => ({ name: 'Ann', password: 'short', role: 'admin' }));
  check.get('broken', { response: account }, () => ({ name: 7 }));
  check.get('zodAccount', { response: z.object({ name: z.string() }) }, () => ({
    name: 'Ann',
    role: 'admin',
  }));

  const form = object({ age: { type: 'integer' } });
  compileSchema(form);
  check.post('form', async (c) => {
    const { value, errors } = await c.req.validate(form);
    return { value, errors };
  });
  check.get('params', (c) => validateRequestParams(c, { days: { type: 'Int', required: true } }));
  // A Standard Schema of a library that Chainring knows only by its JSON Schema.
  const described = {
    vendor: 'other',
    version: 1,
    validate: (value) => ({ value }),
    jsonSchema: { output: () => pet },
  };
  check.get('other', { response: { '~standard': described } }, () => ({
    kind: 'cat',
    lives: 9,
    internal: 1,
  }));
  check.get('late', () => {
    try {
      return compileSchema(object({ late: text }))({ late: 'yes' });
    } catch (error) {
      return { code: error.code };
    }
  });
}

function streams(root) {
  const stream = root.link('stream');
  async function* lines() {
    for (const line of ['one\n', 'two\n', 'three\n']) yield await sleep(5).then(() => line);
  }
  const plain = (c, body) => (c.res.header('content-type', 'text/plain'), body);
  stream.get('generator', (c) => plain(c, lines()));
  stream.get('node', (c) => plain(c, Readable.from(lines())));
  stream.get('web', () => new Blob(['one\ntwo\nthree\n']).stream());
  stream.get('paused', (c) => {
    const live = new Readable({ read() {} });
    live.push('first');
    c.res.header('content-type', 'text/csv');
    return live;
  });
  stream.get('blob', (c) => {
    c.res.header('content-length', 10);
    c.res.header('content-disposition', 'attachment; filename="résumé.csv"');
    return new Blob(['0123456789']);
  });
  stream.post('brotli', async (c) => {
    return new Response(await c.req.bytes(), {
      headers: { 'content-encoding': 'br', 'content-type': 'application/octet-stream' },
    });
  });
  stream.get('large', async function* () {
    for (let index = 0; index < 128; index++) yield Buffer.alloc(65_536, index);
  });
  stream.get('broken', async function* () {
    yield 'A good start';
    await sleep(50);
    throw new Error('A bad end');
  });
  stream.get('events', () =>
    sse(
      async function* () {
        yield { event: 'first', id: 1, data: { n: 1 } };
        await sleep(80);
        yield 'last';
      },
      { heartbeatMs: 10 },
    ),
  );
  stream.get('quiet', () =>
    sse(async function* () {
      yield 'first';
      yield await sleep(14_000).then(() => 'last');
    }),
  );
  stream.get('endless', (c) =>
    sse(async function* () {
      try {
        for (;;) yield await sleep(10).then(() => 'tick');
      } finally {
        c.log.info('The endless stream ended');
      }
    }),
  );
  stream.get('slow', async (c) => {
    c.log.info('The slow answer began');
    return sleep(300).then(() => 'Worth the wait');
  });
}

function accounts(root) {
  const users = new Map();
  const account = root.link('account');
  const body = object({ name: text, password: text });
  account.post('join', { body }, async (c) => {
    users.set(c.body.name, { id: c.body.name, hash: await hashPassword(c.body.password) });
  });
  account.post('login', { body }, async (c) => {
    const user = users.get(c.body.name);
    if (!(await verifyPassword(c.body.password, user?.hash))) return c.fail(401, 'Wrong name or password.');
    c.login(user);
    c.flash.add('Welcome');
  });
  account.post('logout', (c) => c.logout());
  requireUser(account).get('me', (c) => ({ id: c.stash.me.id, news: c.flash.take() }));
  return sessions({ findUser: (id) => users.get(id) });
}

function patterns() {
  const image = controller('Image');
  image.get('show', { pattern: '/img/:name.:ext' }, (c) => c.captures);
  image.post('json', { pattern: '/img/new', consumes: 'application/json' }, () => 'From JSON');
  image.post('other', { pattern: '/img/*' }, (c) => `From anything, at ${c.captures['*']}`);
  return image;
}

function mounts() {
  const pages = controller('Root');
  pages.get('cart', (c) => c.uriFor('/cart'));
  const echo = async (request) => new Response(`${new URL(request.url).pathname} ${await request.text()}`);
  return [
    mount('/shop', createApp({ controllers: [pages], logger: false })),
    mount('/fetch', { fetch: echo }),
    mount('/bindings', { fetch: (_request, env) => Response.json({ greeting: env?.GREETING ?? null }) }),
    mount('/', { fetch: () => new Response('Another host') }, { host: 'api.example' }),
  ];
}

function resource(db) {
  const api = restController('Api');
  simpleCrud(api, {
    db,
    result: 'books',
    columns: { id: 'Int', title: 'Str' },
    body: object({ title: { ...text, minLength: 1 } }),
    searchOk: ['title'],
    readRoles: 'anyone',
    createRoles: 'anyone',
    updateRoles: 'anyone',
    deleteRoles: 'anyone',
    // A transaction within the request's own, which a query on `db` joins.
    async beforeDelete() {
      await db.transaction().execute(() => db.insertInto('notes').values({ text: 'gone' }).execute());
    },
  });
  return api;
}

/** `extras` has the parts that not every runtime can have, and the codes of those that were refused. */
export function buildApp({ database, controllers, plugins, refused }) {
  const root = controller('Root');
  for (const declare of [basics, schemas, streams]) declare(root);
  const withSessions = accounts(root);
  const sweet = defineController('Sweet', () => {
    chain(() => {});
    chain('item', { id: Int }, async (id) => void (await sleep(5), stash('id', id)));
    chain('item:1', 'view', 0, { get: () => sleep(5).then(() => ({ id: stash('id') })) });
  });
  root.get('refused', () => refused);

  const app = createApp({
    controllers: [root, patterns(), sweet, ...controllers].concat(database ? [resource(database.db)] : []),
    plugins: [
      ...(database ? [database.plugin] : []),
      health(),
      cors({ origin: ['https://friend.example'] }),
      compression(),
      withSessions,
      ...mounts(),
      ...plugins,
    ],
    secrets: ['a secret that is long enough to sign cookies with'],
    limits: { uploadSize: 16 * 1024 * 1024, bodyTimeoutMs: 4000 },
    etag: true,
  });
  app.log.info('A line at start-up');
  return app;
}
