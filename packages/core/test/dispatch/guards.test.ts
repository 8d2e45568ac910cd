import { controller, HttpError, Int } from '@chainring/core';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { start, thrownBy, tick } from './support.js';

function guarded(test) {
  const root = controller('Root');
  const guard = root.guard('admin', test);
  const secret = guard.get('secret', () => 'secret');
  return { root, guard, secret };
}

const ask = (test) => start([guarded(test).root]).ask('/secret');

describe('a guard', () => {
  test.each([() => true, async () => (await tick(), true)])(
    'passes on true, at no path of its own',
    async (test) => {
      expect(await ask(test)).toMatchObject({
        status: 200,
        text: 'secret',
        ran: ['/admin', '/admin/secret'],
      });
    },
  );

  test.each([
    [undefined],
    [null],
    [false],
    [0],
    [1],
    [''],
    ['private text'],
    [{ isAdmin: true }],
    [[]],
    [() => true],
    [new Boolean(true)],
    [new Response('private text')],
  ])('answers 403 for %o, or a promise of it', async (value) => {
    for (const test of [() => value, async () => value]) {
      const { status, text, ran } = await ask(test);
      expect([status, JSON.parse(text).code, ran]).toEqual([403, 'CHAINRING_REFUSED', ['/admin']]);
    }
  });

  test.each([
    ['fails', (c) => c.fail(401), 401],
    ['throws', () => Promise.reject(new HttpError(404)), 404],
    ['redirects', (c) => c.redirect('/login'), 302],
    ['crashes', (c) => c.user.isAdmin, 500],
    ['leaves a status', (c) => ((c.res.status = 401), true), 401],
    ['sets a body and returns false', (c) => ((c.res.body = 'no'), false), 403],
  ])('refuses in its own way if it %s', async (_, test, status) => {
    expect(await ask(test)).toMatchObject({ status, ran: ['/admin'] });
  });

  test('takes the attributes of a link, and is known as a guard', async () => {
    const root = controller('Root');
    const own = root.guard('own', { pathPart: 'user', captureArgs: { id: Int } }, (c) => c.captures.id === 7);
    const view = own.get('view', (c) => c.captures.id);
    const { app, ask } = start([root]);
    expect([(await ask('/user/7/view')).text, (await ask('/user/8/view')).status]).toEqual(['7', 403]);
    expect([own, view].map((one) => app.action(one).guard)).toEqual([true, false]);
  });

  test('is marked in the tables', () => {
    const [chained] = start([guarded(() => true).root]).app.tables();
    expect(chained.rows).toEqual([
      ['/secret', '/admin (0) [guard]'],
      ['', '=> GET /admin/secret (0)'],
    ]);
  });

  test('needs a name and a test', () => {
    expect(thrownBy(() => controller('Root').guard(() => true)).code).toBe('CHAINRING_BAD_NAME');
    for (const rest of [[], [{ pathPart: 'admin' }], [{}, undefined], [true]]) {
      expect(thrownBy(() => controller('Root').guard('admin', ...rest)).code).toBe('CHAINRING_BAD_HANDLER');
    }
  });

  test('that protects nothing is reported', () => {
    const root = controller('Root');
    root.guard('admin', () => false);
    root.get('secret', () => 'secret');
    expect(start([root]).app.check()).toMatchObject([
      { actions: ['/admin'], message: expect.stringContaining('protects nothing') },
    ]);
  });

  test.each(['visit', 'go'])('cannot be got round by %s, and ends the caller', async (jump) => {
    const { root, secret } = guarded(() => undefined);
    let wentOn = false;
    root.get('side', async (c) => (await c[jump](secret), (wentOn = true), 'side'));
    expect(await start([root]).ask('/side')).toMatchObject({ status: 403, ran: ['/side', '/admin'] });
    expect(wentOn).toBe(false);
  });

  test.each([
    [true, 200],
    [undefined, 403],
  ])('that is forwarded to and gives %s decides for a later forward', async (verdict, status) => {
    const { root, guard, secret } = guarded(() => verdict);
    root.get('side', async (c) => (await c.forward(guard), c.forward(secret)));
    expect((await start([root]).ask('/side')).status).toBe(status);
  });

  test('is not undone by an `around` that catches its refusal', async () => {
    const { root, guard } = guarded(() => undefined);
    guard.around((_, next) => next().catch(() => 'fine'));
    expect(await start([root]).ask('/secret')).toMatchObject({ status: 403, ran: ['/admin'] });
  });
});

test('middleware that is listed before a handler stops start-up, and is not dropped', () => {
  const [check, handler] = [() => false, () => 'secret'];
  const mistakes = [
    (root) => root.get('a', check, handler),
    (root) => root.post('a', {}, check, handler),
    (root) => root.endpoint('a', check, { get: handler }),
    (root) => root.link('a', handler, check),
    (root) => root.link('a', handler, { scheme: 'https' }),
    (root) => root.guard('a', check, () => true),
    (root) => root.get('a', handler).before(() => {}, check),
    (root) => root.auto(() => true, check),
  ];
  for (const declare of mistakes) {
    expect(thrownBy(() => declare(controller('Root'))).code).toBe('CHAINRING_BAD_HANDLER');
  }
});

test('a handler that expects a `next` is a warning at start-up', () => {
  const middleware = (c, next) => void (c.user && next());
  const mistakes = [
    (root) => root.link('a', middleware).get('b', () => {}),
    (root) => root.get('a', () => {}).before(middleware),
    (root) => root.get('a', middleware),
    (root) => root.begin(middleware),
  ];
  for (const declare of mistakes) {
    const root = controller('Root');
    declare(root);
    expect(start([root]).app.check()).toMatchObject([
      { code: 'CHAINRING_NOT_MIDDLEWARE', message: expect.stringMatching(/guards\.test\.ts:\d+/) },
    ]);
  }
});

describe('outside production', () => {
  afterEach(() => void vi.unstubAllEnvs());

  async function logsOf(place, handler) {
    const root = controller('Root');
    const link = root[place === 'guard' ? 'guard' : 'link'](
      'a',
      { pathPart: '' },
      /link|guard/.test(place) ? handler : undefined,
    );
    const page = link.link('b', { pathPart: '' }, () => {}).get('page', () => 'page');
    if (place === 'before') page.before(handler);
    if (place === 'after') link.after(handler);
    if (place === 'begin') root.begin(handler);
    const { ask, logs } = start([root], {
      plugins: place === 'hook' ? [{ name: 'mine', onMatch: handler }] : [],
    });
    await ask('/page');
    return { status: (await ask('/page')).status, logs };
  }

  describe.each(['link', 'before', 'after', 'begin', 'hook'])('a %s', (place) => {
    const site = place === 'hook' ? /`onMatch` of the plugin mine/ : /guards\.test\.ts:\d+/;

    test.each([[true], [null], [0], [() => false]])(
      'that returns %o goes on, and is logged once',
      async (value) => {
        expect(await logsOf(place, () => value)).toMatchObject({
          status: 200,
          logs: [{ code: 'CHAINRING_NOT_A_GUARD', msg: expect.stringMatching(site) }],
        });
      },
    );

    test('that leaves a promise in the stash is logged once', async () => {
      const { logs } = await logsOf(place, (c) => void (c.stash.user = Promise.resolve()));
      expect(logs).toMatchObject([{ code: 'CHAINRING_PROMISE_IN_STASH', msg: expect.stringMatching(site) }]);
    });

    test('that sets `c.user` to a promise is logged once', async () => {
      const { logs } = await logsOf(place, (c) => void (c.user = Promise.resolve()));
      expect(logs).toMatchObject([{ msg: expect.stringContaining('a promise in `c.user`') }]);
    });

    test('that returns `c.user` is logged once', async () => {
      const { logs } = await logsOf(place, (c) => (c.user = { id: 1 }));
      expect(logs).toMatchObject([{ msg: expect.stringContaining('returned `c.user`') }]);
    });

    test.each([[undefined], [false]])('that returns %s is not logged', async (value) => {
      expect((await logsOf(place, () => value)).logs).toEqual([]);
    });
  });

  test('a returned promise, or a query that runs when awaited, is named by its key', async () => {
    for (const user of [Promise.resolve(), { then() {} }]) {
      const { logs } = await logsOf('link', () => ({ user }));
      expect(logs.map(({ msg }) => msg)).toEqual([expect.stringMatching(/^A handler of \/a .* as "user"/)]);
    }
  });

  test('a `before` is found by its own line', async () => {
    const root = controller('Root');
    const page = root.get('page', () => 'page');
    page.before(() => true);
    const { ask, logs } = start([root]);
    await ask('/page');
    expect(logs[0].msg).toContain(page.source.replace(/\d+$/, (line) => String(Number(line) + 1)));
  });

  test('a `forward` whose `false` nobody awaits is logged', async () => {
    const root = controller('Root');
    const check = root.private('check', () => false);
    root.get('loose', (c) => (c.forward(check) ? 'secret' : c.fail(403)));
    root.get('awaited', async (c) => ((await c.forward(check)) ? 'secret' : c.fail(403)));
    const { ask, logs } = start([root]);
    for (const path of ['/awaited', '/loose', '/loose']) await ask(path);
    expect(logs).toMatchObject([{ code: 'CHAINRING_NOT_AWAITED', msg: expect.stringContaining('/loose') }]);
  });

  test('a guard is logged only for a truthy result that is not true', async () => {
    expect((await logsOf('guard', () => 1)).logs).toMatchObject([{ code: 'CHAINRING_GUARD_NOT_BOOLEAN' }]);
    for (const value of [true, false, undefined, null])
      expect((await logsOf('guard', () => value)).logs).toEqual([]);
  });

  test('but nothing is logged in production', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    expect(await logsOf('link', () => true)).toEqual({ status: 200, logs: [] });
  });
});

test('`onStart` can add a warning to `check` and the log', () => {
  const root = controller('Root');
  const warning = { code: 'MINE', message: 'Look here.', remedy: 'Mend it.' };
  root.get('page', () => 'page').onStart((_action, _app, warn) => warn(warning));
  const { app, logs } = start([root]);
  expect(app.check()).toEqual([{ ...warning, severity: 'warning', actions: ['/page'] }]);
  expect(logs).toMatchObject([{ code: 'MINE', msg: 'Look here.' }]);
});
