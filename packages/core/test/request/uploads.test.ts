import { createHash, randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Upload } from '@chainring/core';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { multipart, MULTIPART_TYPE, refused, serve } from './harness.js';

let uploadDir;
beforeEach(() => void (uploadDir = mkdtempSync(join(tmpdir(), 'uploads-'))));
// Every test here also shows that no temporary file stays.
afterEach(async () => {
  await vi.waitFor(() => expect(readdirSync(uploadDir)).toEqual([]));
  rmSync(uploadDir, { recursive: true });
});

const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
const latin1 = (text) => Buffer.from(text, 'latin1');

async function shown(value) {
  if (Array.isArray(value)) return Promise.all(value.map(shown));
  return value instanceof Upload ? { ...value, digest: digest(await buffer(value.stream())) } : value;
}

async function site(limits = {}) {
  const served = await serve(
    (root) => {
      root.post('index', async (c) => {
        const entries = Object.entries(await c.req.data());
        return Object.fromEntries(
          await Promise.all(entries.map(async ([name, value]) => [name, await shown(value)])),
        );
      });
      root.post('throws', async (c) => Promise.reject(new Error(String(Object.keys(await c.req.data())))));
      root.post('guarded', (c) => c.fail(403));
    },
    { uploadDir, limits },
  );
  const inChunks = (chunks) =>
    served.app.fetch(
      new Request('http://localhost/', {
        method: 'POST',
        headers: MULTIPART_TYPE,
        body: ReadableStream.from(chunks),
        duplex: 'half',
      }),
    );
  return {
    ...served,
    inChunks,
    form: (parts, closing) => served.post('/', MULTIPART_TYPE, multipart(parts, closing)),
  };
}

test('fields and files arrive whole and in order', async () => {
  const large = randomBytes(3 << 20);
  const { body } = await (
    await site()
  ).form([
    ['name="title"', 'Été\r\n'],
    ['name="doc"; filename="résumé.pdf"', large, 'Content-Type: Application/PDF'],
    ['name="doc"; filename="empty.txt"', ''],
    ['name="none"; filename=""', '', 'Content-Type: application/octet-stream'],
    ['name="blank"', ''],
  ]);
  expect(body).toEqual({
    title: 'Été\r\n',
    doc: [
      { name: 'résumé.pdf', type: 'application/pdf', size: large.length, digest: digest(large) },
      { name: 'empty.txt', type: 'application/octet-stream', size: 0, digest: digest('') },
    ],
    blank: '',
  });
});

test.each([
  [`filename*=UTF-8''r%C3%A9sum%C3%A9+1.pdf; filename="resume.pdf"`, 'résumé+1.pdf'],
  [`filename*=iso-8859-1''r%E9sum%E9.pdf`, 'résumé.pdf'],
  ['filename="C:\\Users\\ann\\new.txt"', 'new.txt'],
  ['filename="../../x.txt"', 'x.txt'],
  ['filename=".."', ''],
  ['filename="a%22b\\"c; d 100%.txt"', 'a"b"c; d 100%.txt'],
  ['FILENAME=bare.txt', 'bare.txt'],
  ['filename="日本…€.txt"', '日本…€.txt'],
])('%s names the file %s', async (param, name) => {
  expect((await (await site()).form([[`name="f"; ${param}`, 'x']])).body.f.name).toBe(name);
});

test('fields are decoded strictly, in the charset of the part or the form', async () => {
  const { form } = await site();
  const euro = latin1('\x80');
  expect((await form([['name="a"', euro, 'Content-Type: text/plain; charset=windows-1252']])).body).toEqual({
    a: '€',
  });
  expect(
    (
      await form([
        ['name="a"', euro],
        ['name="_charset_"', 'windows-1252'],
      ])
    ).body.a,
  ).toBe('€');
  const named = await form([
    ['name="_charset_"', 'windows-1252'],
    [latin1('name="f"; filename="\xe9.txt"'), 'x'],
  ]);
  expect(named.body.f.name).toBe('é.txt');
  expect(await form([['name="a"', euro]])).toMatchObject(refused(400, 'CHAINRING_BAD_CHARSET', '"a"'));
  expect(await form([[latin1('name="f"; filename="\xe9"'), 'x']])).toMatchObject(
    refused(400, 'CHAINRING_BAD_CHARSET'),
  );
});

test('a broken form is a 400', async () => {
  const { form, post } = await site();
  const file = ['name="f"; filename="a"', 'x'];
  const bad = (detail) => refused(400, 'CHAINRING_BAD_BODY', detail);
  expect(await form([file], '')).toMatchObject(bad('closing boundary'));
  expect(await form([file], '--frontier')).toMatchObject(bad('closing boundary'));
  expect(await form([], '')).toMatchObject(bad('closing boundary'));
  expect(await form([file, ['filename="a"', 'x']])).toMatchObject(bad('name'));
  expect(await form([file, ['name="__proto__"', 'x']])).toMatchObject(bad('__proto__'));
  expect(
    await form([file], '--frontier\r\nContent-Disposition: form-data; name="a"\r\n--frontier--'),
  ).toMatchObject(bad('headers'));
  expect(await post('/', { 'content-type': 'multipart/form-data' }, 'x')).toMatchObject(bad('boundary'));
  expect(await form([])).toEqual({ status: 200, body: {} });
});

test('each limit is named, and holds to the byte', async () => {
  const { form, post } = await site({ uploadSize: 100_000, uploadFiles: 2, formFields: 3, bodySize: 2000 });
  const file = (size) => ['name="f"; filename="a"', 'x'.repeat(size)];
  const field = (size) => ['name="a"', 'x'.repeat(size)];
  const over = (name) => refused(413, 'CHAINRING_BODY_TOO_LARGE', `limits.${name}`);
  expect((await form([file(100_000), file(100_000), field(1), field(1), field(1000)])).status).toBe(200);
  expect(await form([file(1), file(100_001)])).toMatchObject(over('uploadSize'));
  expect(await form([file(1), file(1), file(1)])).toMatchObject(over('uploadFiles'));
  expect(await form([file(1), ...Array(4).fill(field(1))])).toMatchObject(over('formFields'));
  expect(await form([field(1001), field(1001)])).toMatchObject(over('bodySize'));
  expect(await form([], 'x'.repeat(3000))).toMatchObject(over('bodySize'));
  const zipped = gzipSync(multipart([file(150_000)]));
  expect(await post('/', { ...MULTIPART_TYPE, 'content-encoding': 'gzip' }, zipped)).toMatchObject(
    over('uploadSize'),
  );
});

test('a client that leaves half way leaves no file', async () => {
  const { open } = await site();
  const { socket } = open('POST', '/', { ...MULTIPART_TYPE, 'content-length': 1e6 });
  socket.write(multipart([['name="f"; filename="a"', 'x'.repeat(1000)]], ''));
  await vi.waitFor(() => expect(readdirSync(uploadDir)).toHaveLength(1));
  socket.destroy();
});

test('a handler that throws leaves no file, and a refusal reaches a client that is still sending', async () => {
  const { post } = await site({ uploadSize: 1 << 20 });
  expect((await post('/throws', MULTIPART_TYPE, multipart([['name="f"; filename="a"', 'x']]))).status).toBe(
    500,
  );
  const large = multipart([['name="f"; filename="a"', Buffer.alloc(16 << 20)]]);
  expect((await post('/guarded', MULTIPART_TYPE, large)).status).toBe(403);
  expect((await post('/', MULTIPART_TYPE, large)).status).toBe(413);
});

test('a folder that cannot be written is a 500', async () => {
  const { post } = await serve((root) => root.post('index', { body: {} }, () => 'stored'), {
    uploadDir: join(uploadDir, 'absent'),
  });
  expect((await post('/', MULTIPART_TYPE, multipart([['name="f"; filename="a"', 'x']]))).status).toBe(500);
});

test('an upload can be read again and kept, and overwrites nothing unasked', async () => {
  const kept = join(uploadDir, 'kept');
  const { overSocket } = await serve(
    (root) =>
      root.post('index', async ({ req }) => {
        const { length } = await req.bytes();
        const { f } = await req.data();
        await f.saveTo(kept);
        await f.saveTo(kept, { overwrite: true });
        return [
          length > 0,
          await f.text(),
          (await f.bytes()).length,
          await f.saveTo(kept).catch((error) => error.code),
        ];
      }),
    { uploadDir },
  );
  const { body } = await overSocket(
    'POST',
    '/',
    MULTIPART_TYPE,
    multipart([['name="f"; filename="a"', 'é']]),
  );
  expect(body).toEqual([true, 'é', 2, 'EEXIST']);
  await vi.waitFor(() => expect(readdirSync(uploadDir)).toEqual(['kept']));
  expect(readFileSync(kept, 'utf8')).toBe('é');
  rmSync(kept);
});

test('schemas describe uploads', async () => {
  const cover = { type: 'string', format: 'binary', contentMediaType: 'image/*', maxLength: 3 };
  const body = {
    type: 'object',
    required: ['cover'],
    properties: { cover, pages: { type: 'array', items: cover }, year: { type: 'integer' } },
  };
  const { post, json } = await serve(
    (root) => {
      root.post('index', { body }, async (c) => [
        await c.body.cover.text(),
        c.body.pages?.length,
        c.body.year,
      ]);
      root.post('zod', { body: z.object({ cover: z.instanceof(Upload), year: z.number() }) }, (c) => [
        c.body.cover.size,
        c.body.year,
      ]);
    },
    { uploadDir },
  );
  const png = (name, content) => [`name="${name}"; filename="a.png"`, content, 'Content-Type: image/png'];
  const form = (parts, path = '/') => post(path, MULTIPART_TYPE, multipart(parts));
  const fault = async (part) =>
    (await form([part])).body.errors.map(({ field, message }) => `${field} ${message}`);
  const good = [png('cover', 'abc'), png('pages', 'x'), ['name="year"', '1999']];
  expect((await form(good)).body).toEqual(['abc', 1, 1999]);
  expect((await form(good, '/zod')).body).toEqual([3, 1999]);
  expect(await fault(png('cover', 'abcd'))).toEqual(['cover must have at most 3 bytes']);
  expect(await fault(['name="cover"; filename="a"', 'x'])).toEqual([
    'cover must be a file of the type image/*',
  ]);
  expect(await fault(['name="cover"', 'text'])).toEqual(['cover must be a file']);
  expect(await fault(['name="cover"; filename=""', ''])).toEqual(['cover is required']);
  expect((await json('/', { cover: { name: 'a', type: 'image/png', size: 1 } })).status).toBe(400);
});

const cut = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));

test('a form means the same however it is cut into chunks', async () => {
  const { inChunks } = await site();
  const content = fc
    .array(fc.constantFrom('\r\n', '\r', '-', '--', '\r\n--fron', 'é', 'x'))
    .map((pieces) => pieces.join(''));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(content, fc.boolean()), { maxLength: 4 }),
      fc.integer({ min: 1, max: 90 }),
      async (parts, size) => {
        const body = multipart(
          parts.map(([text, isFile], n) => [`name="${n}"${isFile ? '; filename="a"' : ''}`, text]),
        );
        const answer = await (await inChunks(cut(body, size))).json();
        expect(Object.values(answer).map((one) => one.digest ?? one)).toEqual(
          parts.map(([text, isFile]) => (isFile ? digest(text) : text)),
        );
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

test('a damaged form gets an answer or a 400', async () => {
  const { inChunks } = await site();
  const whole = multipart([
    ['name="a"', 'one'],
    ['name="f"; filename="a"', 'two', 'Content-Type: a/b'],
    ['name="b"', ''],
  ]);
  const insert = fc.constantFrom(
    '',
    '\r\n',
    '--',
    '-',
    '\r\n--frontier',
    '\r\n--frontier--',
    '\r\n--frontier\r\n',
    '"',
    '\\',
    '\0',
    '; ',
  );
  await fc.assert(
    fc.asyncProperty(
      fc.nat(whole.length),
      fc.nat(60),
      insert,
      fc.integer({ min: 1, max: 300 }),
      async (at, drop, text, size) => {
        const body = Buffer.concat([whole.subarray(0, at), Buffer.from(text), whole.subarray(at + drop)]);
        expect([200, 400]).toContain((await inChunks(cut(body, size))).status);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
