import {
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { compression, file, staticFiles } from '@chainring/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { build, start } from '../running/support.js';

function folder(files, links = {}) {
  const root = mkdtempSync(join(tmpdir(), 'deployed-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
  return root;
}

const serving = (root, options = {}) =>
  build(
    (c) => {
      c.get('download', { args: 'any' }, (c) => file(c.args, { root }));
      c.link('admin').get('page', () => 'page');
    },
    { plugins: [staticFiles({ root, ...options }), compression({ threshold: 0 })] },
  );

describe('fixed file times', () => {
  test.each([1, 315_532_801, 1_700_000_000])('a change of the same size is seen, at %i', async (time) => {
    const root = folder({ 'a.txt': 'one' });
    const path = join(root, 'a.txt');
    utimesSync(path, time, time);
    const { ask } = serving(root);
    const { headers } = await ask('/a.txt', { method: 'HEAD' });
    const etag = headers.get('etag');
    expect(headers.has('last-modified')).toBe(time > 1e9);
    expect((await ask('/a.txt', { headers: { 'if-none-match': etag } })).status).toBe(304);

    writeFileSync(path, 'two');
    utimesSync(path, time, time);
    for (const url of ['/a.txt', '/download/a.txt']) {
      for (const headers of [{ 'if-none-match': etag }, { 'if-range': etag, range: 'bytes=1-' }]) {
        expect(await (await ask(url, { headers })).text()).toBe('two');
      }
    }
  });

  test('copies of a small file share an ETag, and a large one that is replaced has another', async () => {
    const root = folder({ a: 'same', b: 'same', large: '' });
    const { ask } = serving(root);
    const tagOf = async (name) => (await ask(`/${name}`, { method: 'HEAD' })).headers.get('etag');
    expect(await tagOf('a')).toBe(await tagOf('b'));
    const deploy = () => {
      truncateSync(join(root, 'large'), 17 * 1024 * 1024);
      utimesSync(join(root, 'large'), 1, 1);
      return tagOf('large');
    };
    const before = await deploy();
    await expect.poll(deploy).not.toBe(before);
  });
});

test('a Kubernetes volume is served, and nothing else that is hidden or guarded', async () => {
  const stamp = '..2026_01_02_03_04_05.678';
  const inVolume = { 'a.txt': 'a', 'sub/index.html': 'b', '.env': 'no', 'admin/x': 'no' };
  const root = folder(
    {
      ...Object.fromEntries(Object.entries(inVolume).map(([name, text]) => [`${stamp}/${name}`, text])),
      [`deep/${stamp}/c.txt`]: 'c',
      '..other/x': 'no',
    },
    {
      '..data': stamp,
      'a.txt': '..data/a.txt',
      sub: '..data/sub',
      env: '..data/.env',
      door: '..data/admin/x',
      other: '..other/x',
      'deep/..data': stamp,
      'deep/c.txt': '..data/c.txt',
    },
  );
  const { ask } = serving(root);
  const served = ['/a.txt', '/download/a.txt', '/sub/', '/deep/c.txt'];
  expect(await Promise.all(served.map(async (url) => (await ask(url)).text()))).toEqual([...'aabc']);
  for (const url of ['/..data/a.txt', `/${stamp}/a.txt`, '/env', '/door', '/other']) {
    expect((await ask(url)).status, url).toBe(404);
  }
});

describe('precompressed', () => {
  // The copies differ from the file, to show which was sent.
  const files = {
    'a.js': 'plain',
    'a.js.br': brotliCompressSync('from br'),
    'a.js.gz': gzipSync('from gz'),
    'index.html': 'plain',
    'index.html.gz': gzipSync('from gz'),
    'alone.js.br': brotliCompressSync('from br'),
  };

  test('the copy that the client prefers is sent, as the type of the file', async () => {
    const url = await start(serving(folder(files), { precompressed: true }).app);
    const get = (path, encodings, more = {}) =>
      fetch(url + path, { headers: { 'accept-encoding': encodings, ...more } });
    const wanted = {
      'gzip, br': 'from br',
      'br;q=0.5, gzip': 'from gz',
      'br;q=0': 'plain',
      identity: 'plain',
    };
    const tags = new Set();
    for (const [encodings, text] of Object.entries(wanted)) {
      const answer = await get('/a.js', encodings);
      const { vary, etag, 'content-type': type } = Object.fromEntries(answer.headers);
      expect([await answer.text(), vary, type]).toEqual([
        text,
        'Accept-Encoding',
        'text/javascript; charset=utf-8',
      ]);
      expect((await get('/a.js', encodings, { 'if-none-match': etag })).status).toBe(304);
      expect(answer.headers.has('accept-ranges')).toBe(!answer.headers.has('content-encoding'));
      tags.add(etag);
    }
    expect(tags.size).toBe(3);
    expect(await (await get('/', 'br, gzip')).text()).toBe('from gz');
    expect(await (await get('/a.js', 'br', { range: 'bytes=0-1' })).text()).toBe('pl');
    expect((await get('/alone.js', 'br')).status).toBe(404);
    expect(await (await get('/a.js', 'br', { 'if-match': '"other"' })).json()).toMatchObject({ status: 412 });
  });

  test('no copy is used without the option, or from outside the folder', async () => {
    const outside = join(folder(files), 'a.js.br');
    const linked = folder({ 'a.js': 'plain' }, { 'a.js.br': outside });
    for (const { app } of [serving(folder(files)), serving(linked, { precompressed: true })]) {
      const answer = await fetch(`${await start(app)}/a.js`, { headers: { 'accept-encoding': 'br' } });
      expect(await answer.text()).toBe('plain');
    }
  });
});
