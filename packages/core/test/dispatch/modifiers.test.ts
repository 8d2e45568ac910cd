import { controller } from '@chainring/core';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { start, thrownBy, tick } from './support.js';

test('modifiers run as they were added, and a link’s around wraps the rest of its chain', async () => {
  const root = controller('Root');
  const order = [];
  const note = (text) => () => void order.push(text);
  const wrap = (text) => async (_c, next) => (
    order.push(`${text}(`),
    await next(),
    void order.push(`)${text}`)
  );
  root.begin(note('begin')).around(wrap('b'));
  const link = root.link('a', note('link')).after(note('after')).around(wrap('1')).around(wrap('2'));
  link.before(note('before1')).before(note('before2'));
  link.get('index', note('endpoint')).around(wrap('e')).after(note('done'));
  root.end(note('end')).before(note('ending'));
  await start([root]).ask('/a');
  expect(order.join(' ')).toBe(
    'b( begin )b before1 before2 1( 2( link after e( endpoint done )e )2 )1 ending end',
  );
});

test('an after changes a link’s stash and an endpoint’s result', async () => {
  const root = controller('Root');
  const link = root.link('a', () => ({ n: 1 })).after((c) => ({ n: c.stash.n + 1 }));
  const endpoint = link
    .get('index', (c) => c.stash)
    .after((_c, result) => [result])
    .after(() => 7);
  link.get('forwards', async (c) => ({ got: await c.forward(endpoint) }));
  const { ask } = start([root]);
  expect((await ask('/a')).text).toBe('[{"n":2}]');
  expect((await ask('/a/forwards')).text).toBe('{"got":[{"n":2}]}');
});

describe('a transaction in an around', () => {
  test.each([
    ['an answer', () => 'ok', 200, 1],
    ['a detach', (c) => c.detach(), 204, 1],
    ['a detach to an action that writes', (c) => c.detach('/write'), 204, 2],
    ['a go', (c) => c.go('/page'), 200, 1],
    ['a redirect', (c) => c.redirect('/page'), 302, 1],
    ['an error', () => JSON.parse('{'), 500, 0],
    ['a refusal', (c) => c.fail(409), 409, 0],
    ['a detach to an action that fails', (c) => c.detach('/crash'), 500, 0],
    ['a go to a page that refuses', (c) => c.go('/closed/index'), 403, 0],
    ['a go to a page that fails', (c) => c.go('/broken'), 500, 0],
  ])('after %s', async (_, handler, status, rows) => {
    for (const place of ['link', 'endpoint']) {
      const db = new Database(':memory:').exec('create table t (n)');
      const root = controller('Root');
      const write = (c) => void c.stash.trx.exec('insert into t values (1)');
      root.private('write', write);
      root.private('crash', () => JSON.parse('{'));
      root.get('page', () => 'page');
      root.get('broken', () => JSON.parse('{'));
      root.link('closed', () => false).get('index', () => {});
      const transaction = root.link('tx').around(async (_c, next) => {
        db.exec('begin');
        try {
          await next({ trx: db });
          db.exec('commit');
        } catch (error) {
          db.exec('rollback');
          throw error;
        }
      });
      const act = async (c) => (write(c), await tick(), handler(c));
      if (place === 'endpoint') transaction.get('act', act);
      else transaction.link('act', act).get('index', () => 'ok');
      expect((await start([root]).ask('/tx/act')).status).toBe(status);
      expect(db.prepare('select count(*) from t').pluck().get()).toBe(rows);
    }
  });

  test.each([
    ['false', () => false, 'failure'],
    ['a status of 401', (c) => void (c.res.status = 401), 'failure'],
    ['a redirecting status', (c) => void (c.res.status = 303), 'success'],
    ['a redirecting response', () => Response.redirect('http://localhost/'), 'success'],
  ])('sees a link’s %s as %3$s', async (_, handler, expected) => {
    const root = controller('Root');
    let seen;
    const link = root.link('a').around((_c, next) =>
      next().then(
        () => void (seen = 'success'),
        () => void (seen = 'failure'),
      ),
    );
    link.link('b', handler).get('index', () => 'secret');
    expect((await start([root]).ask('/a/b')).ran).toEqual(['/a', '/a/b']);
    expect(seen).toBe(expected);
  });
});

describe('an around', () => {
  function wrapped(around, handler = () => 'inner') {
    const root = controller('Root');
    root.link('a').around(around).get('index', handler);
    root.private('audit', () => {});
    return start([root]).ask('/a');
  }

  test('that never calls next refuses, unless it answers', async () => {
    expect(await wrapped(() => {})).toMatchObject({ status: 403, ran: ['/a'] });
    expect(await wrapped(() => 'cached')).toMatchObject({ status: 200, text: 'cached', ran: ['/a'] });
  });

  test('that does not await next is waited for', async () => {
    expect(
      (
        await wrapped(
          (_c, next) => void next(),
          async () => (await tick(), 'late'),
        )
      ).text,
    ).toBe('late');
    expect(
      (
        await wrapped(
          (_c, next) => void next(),
          () => Promise.reject(new Error('late')),
        )
      ).status,
    ).toBe(500);
  });

  test('cannot call next twice', async () => {
    expect(await wrapped(async (_c, next) => (await next(), next()))).toMatchObject({
      status: 500,
      ran: ['/a', '/a/index'],
    });
  });

  test('that fails after a redirect, as a commit can, gives an error and no redirect', async () => {
    const answer = await wrapped(
      (_c, next) => next().then(() => JSON.parse('{')),
      (c) => c.redirect('/done'),
    );
    expect([answer.status, answer.headers.get('location')]).toEqual([500, null]);
  });

  test('hides an error only by answering, and never hides a refusal', async () => {
    const crash = () => JSON.parse('{');
    expect((await wrapped((_c, next) => next().catch(() => {}), crash)).status).toBe(500);
    expect(await wrapped((_c, next) => next().catch(() => 'stale'), crash)).toMatchObject({
      status: 200,
      text: 'stale',
    });
    expect((await wrapped((c, next) => next().catch(() => c.fail(409)), crash)).status).toBe(409);
    expect(
      (
        await wrapped(
          (_c, next) => next().catch(() => 'fine'),
          (c) => c.fail(403),
        )
      ).status,
    ).toBe(403);
  });

  test('can forward after a detach below it', async () => {
    const answer = await wrapped(
      async (c, next) => (await next(), await c.forward('audit')),
      (c) => c.redirect('/done'),
    );
    expect(answer).toMatchObject({ status: 302, ran: ['/a', '/a/index', '/audit'] });
  });

  test('that refuses and swallows it cannot call next', async () => {
    const answer = await wrapped((c, next) => (thrownBy(() => c.fail(401)), next()));
    expect(answer).toMatchObject({ status: 401, ran: ['/a'] });
  });

  test('of a private action gives the caller its own result', async () => {
    const root = controller('Root');
    const word = root.private('word', () => 'word').around(async (_c, next) => `${await next()}s`);
    root.get('index', async (c) => [await c.forward(word)]);
    expect((await start([root]).ask('/')).text).toBe('["words"]');
  });
});

test('a modifier that comes after createApp is refused, since it would not run', () => {
  const root = controller('Root');
  const endpoint = root.get('index', () => {});
  start([root]);
  expect(thrownBy(() => endpoint.before(() => false)).code).toBe('CHAINRING_LATE_MODIFIER');
});
