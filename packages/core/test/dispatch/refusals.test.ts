import { controller, HttpError } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, thrownBy, tick } from './support.js';

/** An app whose endpoint `/guard/secret` stands behind `handler`, in the given place. */
function guarded(place, handler) {
  const root = controller('Root');
  const link = root.link('guard', place === 'link' ? handler : undefined);
  const entered = [];
  const secret = link.get('secret', () => (entered.push('secret'), 'secret'));
  if (place === 'begin' || place === 'auto') root[place](handler);
  if (place === 'before') secret.before(handler);
  if (place === 'after') link.after(handler);
  root.private('other', () => 'other');
  root.private('deny', async (c) => (await tick(), c.fail(403)));
  root.private('crash', async () => (await tick(), Promise.reject(new Error('crash'))));
  root.end(() => void entered.push('end'));
  const started = start([root]);
  return async () => ({ ...(await started.ask('/guard/secret')), entered });
}

describe.each(['link', 'begin', 'auto', 'before', 'after'])('a %s ends the chain', (place) => {
  test.each([
    ['returns false', () => false, 403],
    ['resolves to false', async () => false, 403],
    ['returns a response', () => new Response('tea', { status: 418 }), 418],
    ['returns a successful response', () => new Response('cached'), 200],
    ['returns text', () => 'closed', 200],
    ['leaves a status of 401', (c) => ((c.res.status = 401), true), 401],
    ['leaves a status of 304', (c) => ((c.res.status = 304), true), 304],
    ['sets a status and returns false', (c) => ((c.res.status = 429), false), 429],
    ['sets a status of 200 and returns false', (c) => ((c.res.status = 200), false), 403],
    ['throws', () => JSON.parse('{'), 500],
    ['rejects after an await', () => tick().then(() => Promise.reject(new Error('late'))), 500],
    ['throws nothing in particular', () => Promise.reject(undefined), 500],
    ['throws an HttpError', () => Promise.reject(new HttpError(410)), 410],
    ['does not await a forward that refuses', (c) => (c.forward('deny'), true), 403],
    ['does not await a forward that throws', (c) => (c.forward('crash'), true), 500],
    ['chains on a forward without awaiting it', (c) => (c.forward('crash').then(() => {}), true), 500],
  ])('if it %s', async (_, handler, status) => {
    expect(await guarded(place, handler)()).toMatchObject({ status, entered: ['end'] });
  });

  test.each([
    ['fail', (c) => c.fail(401), 401],
    ['notFound', (c) => c.notFound(), 404],
    ['redirect', (c) => c.redirect('/login'), 302],
    ['detach', (c) => c.detach(), 204],
    ['detach to an action', (c) => c.detach('other'), 200],
    ['detach to no such action', (c) => c.detach('missing'), 500],
    ['go to no such action', (c) => c.go('missing'), 500],
    ['a forward that refuses', (c) => c.forward('deny'), 403],
  ])('even if it swallows %s', async (_, call, status) => {
    let returned = false;
    const answer = await guarded(place, async (c) => {
      try {
        await call(c);
        returned = true;
      } catch {
        // The point of the test.
      }
      return true;
    })();
    expect(answer).toMatchObject({ status, entered: ['end'] });
    expect(returned).toBe(false);
  });
});

test('an auto must return true', async () => {
  for (const value of [undefined, 1, {}]) {
    expect(await guarded('auto', () => value)()).toMatchObject({ status: 403, entered: ['end'] });
  }
  expect((await guarded('auto', () => true)()).text).toBe('secret');
});

test('a swallowed go runs its target and nothing more', async () => {
  const root = controller('Root');
  const login = root.get('login', () => 'login');
  let thrown;
  const guard = root.link('guard', (c) => {
    thrown = thrownBy(() => c.go(login));
    return { went: 'on' };
  });
  guard.get('secret', () => 'secret');
  expect(await start([root]).ask('/guard/secret')).toMatchObject({
    text: 'login',
    ran: ['/guard', '/login'],
  });
  expect(thrown.code).toBe('CHAINRING_HALTED');
});

test('what follows a swallowed refusal changes nothing', async () => {
  const root = controller('Root');
  const leak = root.private('leak', () => 'secret');
  // What is thrown after a refusal is only logged, so nothing can be asserted in the handler.
  const thrown = [];
  root.get('index', async (c) => {
    thrown.push(thrownBy(() => c.fail(403)));
    c.res.status = 200;
    c.res.body = 'secret';
    await c.forward(leak).catch((error) => thrown.push(error));
    thrown.push(thrownBy(() => c.detach(leak)));
    return 'secret';
  });
  const { status, text, ran } = await start([root]).ask('/');
  expect([status, ran]).toEqual([403, ['/index']]);
  expect(thrown.map((error) => error.status)).toEqual([403, 403, 403]);
  expect(text).not.toContain('secret');
});

test('a guard that was not awaited beats a detach that came first', async () => {
  const answer = await guarded('link', (c) => (c.forward('deny'), c.detach('other')))();
  expect(answer.status).toBe(403);
  expect(answer.ran).not.toContain('/other');
});

test('the cycle waits for a forward or visit that was not awaited', async () => {
  const root = controller('Root');
  const order = [];
  root.private('slow', async () => (await tick(), order.push('forwarded')));
  root.get('visited', async () => (await tick(), void order.push('visited')));
  root
    .link('a', (c) => void c.forward('slow'))
    .link('b', (c) => void c.visit('visited'))
    .get('index', () => void order.push('endpoint'));
  await start([root]).ask('/a/b');
  expect(order).toEqual(['forwarded', 'visited', 'endpoint']);
});

test('a body that an earlier link left is not the answer of a later refusal', async () => {
  const root = controller('Root');
  root
    .link('a', (c) => void (c.res.body = 'secret'))
    .link('b', () => false)
    .get('index', () => {});
  expect(await start([root]).ask('/a/b')).toMatchObject({
    status: 403,
    text: expect.not.stringContaining('secret'),
  });
});

describe.each(['auto', 'link'])('in a visited cycle whose %s refused', (place) => {
  async function visited(end) {
    const [root, inner] = [controller('Root'), controller('Inner')];
    let wentOn = false;
    root.get('outer', async (c) => (await c.visit('/inner/gate/page'), (wentOn = true), 'went on'));
    root.private('other', () => 'other');
    root.end(() => {});
    if (place === 'auto') inner.auto(() => false);
    inner.link('gate', () => false).get('page', () => 'page');
    inner.end(end);
    const { status, ran } = await start([root, inner]).ask('/outer');
    return { status, wentOn, after: ran.slice(ran.indexOf('/inner/end') + 1) };
  }

  test.each([
    ['a bare detach', (c) => c.detach(), ['/end']],
    ['a detach to an action', (c) => c.detach('/other'), ['/other', '/end']],
    ['a redirect', (c) => c.redirect('/login'), ['/end']],
  ])("%s in `end` leaves only the caller's `end` to run", async (_, end, after) => {
    expect(await visited(end)).toEqual({ status: 403, wentOn: false, after });
  });

  test('an `end` that only returns lets the caller go on, as in Catalyst', async () => {
    expect(await visited(() => {})).toEqual({ status: 403, wentOn: true, after: ['/end'] });
  });
});

test('a refusal in a visit that the target of a detach makes is the answer', async () => {
  const root = controller('Root');
  const page = root.link('closed', (c) => c.fail(401)).get('page', () => 'page');
  const show = root.private('show', (c) => c.visit(page));
  root.get('index', (c) => c.detach(show));
  expect((await start([root]).ask('/')).status).toBe(401);
});

test('a detach in an `around` ends the caller of a visit, also after a link returned false', async () => {
  const root = controller('Root');
  const closed = root.link('closed', () => false).around((c, next) => next().catch(() => c.detach()));
  const page = closed.get('page', () => 'page');
  root.get('index', async (c) => (await c.visit(page), 'went on'));
  expect(await start([root]).ask('/')).toMatchObject({
    status: 403,
    text: expect.not.stringContaining('went on'),
  });
});

test.each([
  [new HttpError(401), 401],
  [new Error('denied'), 500],
  [false, 500],
])('`next(%o)` in an `around` runs nothing', async (given, status) => {
  for (const around of [(_, next) => next(given), async (_, next) => void (await next(given))]) {
    const root = controller('Root');
    root
      .link('a')
      .around(around)
      .get('index', () => 'secret');
    expect(await start([root]).ask('/a')).toMatchObject({ status, ran: ['/a'] });
  }
});
