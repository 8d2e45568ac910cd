import { controller, Int } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, tick } from './support.js';

/** `/jump` runs `handler`. `/user/:id` loads a user; below it, `owner` admits user 1 only. */
function app(handler, options) {
  const root = controller('Root');
  const user = root.link('user', { captureArgs: { id: Int } }, (c) => ({ user: c.captures.id }));
  user.get('view', (c) => `user ${c.stash.user} of ${c.captures.id}`);
  user.get('page', { args: [Int] }, (c) => c.args);
  user.post('remove', () => 'removed');
  user.endpoint('writes', { put: () => 'put' });
  user.link('posting', { methods: ['POST'] }).endpoint('index', () => 'posted');
  user.get('search', { query: { type: 'object', required: ['q'] } }, () => 'found');
  user.get('secure', { scheme: 'https' }, () => 'secure');
  const owner = user.link('owner', (c) => c.stash.user === 1);
  owner.get('edit', (c) => `editing ${c.stash.user}`);
  for (const parent of [root, user, owner]) parent.endpoint('jump', handler);
  root.private('echo', (c) => c.args);
  root.private('crash', () => JSON.parse('{'));
  const started = start([root], options);
  return async (line) => ({
    ...(await started.ask(line)),
    code: started.logs.find(({ err }) => err)?.err.code,
    logs: started.logs,
  });
}

describe('no way round a link', () => {
  describe.each(['forward', 'detach'])('%s', (call) => {
    test('refuses a chained target whose links have not run', async () => {
      const answer = await app((c) => c[call]('/user/view'))('/jump');
      expect(answer).toMatchObject({ status: 500, code: 'CHAINRING_LINK_SKIPPED', ran: ['/jump'] });
    });

    test('runs it alone once they have', async () => {
      const answer = await app((c) => c[call]('/user/view'))('/user/7/jump');
      expect(answer).toMatchObject({ text: 'user 7 of 7', ran: ['/user', '/user/jump', '/user/view'] });
    });

    test('needs every link, not only the first', async () => {
      expect((await app((c) => c[call]('/user/owner/edit'))('/user/7/jump')).code).toBe(
        'CHAINRING_LINK_SKIPPED',
      );
    });

    test('runs the target’s own validation', async () => {
      const ask = app((c) => c[call]('/user/search'));
      expect((await ask('/user/7/jump')).status).toBe(400);
      expect((await ask('/user/7/jump?q=a')).text).toBe('found');
      expect((await app((c) => c[call]('/user/page', ['x']))('/user/7/jump')).code).toBe(
        'CHAINRING_BAD_SEGMENTS',
      );
      expect((await app((c) => c[call]('/user/secure'))('/user/7/jump')).status).toBe(404);
    });
  });

  test('a link that was forwarded to has run, if it did not refuse', async () => {
    const ask = app(async (c) => {
      await c.forward('/user', [c.req.query.id]);
      await c.forward('/user/owner').catch(() => {});
      return c.forward('/user/owner/edit');
    });
    expect((await ask('/jump?id=1')).text).toBe('editing 1');
    expect(await ask('/jump?id=2')).toMatchObject({ status: 403, ran: ['/jump', '/user', '/user/owner'] });
  });

  test('a link that runs again undoes the verdict of those below it', async () => {
    const answer = await app(async (c) => {
      await c.forward('/user', [2]);
      return c.forward('/user/owner/edit');
    })('/user/1/owner/jump');
    expect(answer).toMatchObject({ status: 500, code: 'CHAINRING_LINK_SKIPPED' });
  });

  test('a link that ran in a visit has not run for the caller’s stash', async () => {
    const answer = await app(async (c) => {
      await c.visit('/user/owner/edit', [1]);
      return c.forward('/user/owner/edit');
    })('/user/2/jump');
    expect(answer).toMatchObject({ status: 500, code: 'CHAINRING_LINK_SKIPPED' });
  });

  test('a link cannot jump to its own child', async () => {
    const root = controller('Root');
    root.link('a', (c) => c.detach('a/b')).get('b', () => 'b');
    expect(await start([root]).ask('/a/b')).toMatchObject({ status: 500, ran: ['/a'] });
  });

  describe.each(['visit', 'go'])('%s', (call) => {
    test('runs the links, with captures as a list, by name or from the request', async () => {
      expect((await app((c) => c[call]('/user/view', [3]))('/jump')).text).toBe('user 3 of 3');
      expect((await app((c) => c[call]('/user/view', { id: 4 }))('/jump')).text).toBe('user 4 of 4');
      expect((await app((c) => c[call]('/user/view'))('/user/5/jump')).text).toBe('user 5 of 5');
      expect((await app((c) => c[call]('/user/owner/edit', [2]))('/user/1/owner/jump')).status).toBe(403);
    });

    test.each([
      [['x'], [1]],
      [[1], ['x']],
      [[1, 2], [1]],
      [[], [1]],
      [[1], []],
      [{ id: {} }, [1]],
    ])('checks the captures %j and the args %j', async (captures, args) => {
      const answer = await app((c) => c[call]('/user/page', captures, args))('/jump');
      expect(answer).toMatchObject({ status: 500, code: 'CHAINRING_BAD_SEGMENTS', ran: ['/jump'] });
    });

    test.each(['/user/remove', '/user/writes', '/user/posting/index'])(
      'never takes a GET or HEAD to %s',
      async (to) => {
        for (const method of ['GET', 'HEAD']) {
          const answer = await app((c) => c[call](to, [1]))(`${method} /jump`);
          expect(answer).toMatchObject({ status: 500, code: 'CHAINRING_BAD_JUMP', ran: ['/jump'] });
        }
      },
    );

    test('takes a POST to a page', async () => {
      expect((await app((c) => c[call]('/user/view', [1]))('POST /jump')).text).toBe('user 1 of 1');
    });
  });
});

describe('forward', () => {
  test('gives the value, sends nothing, and passes on the caller’s args by default', async () => {
    const root = controller('Shop');
    root.private('echo', (c) => c.args);
    const seen = [];
    root.get(
      'index',
      { args: 1 },
      async (c) => void seen.push(await c.forward('echo'), await c.forward('echo', [1]), c.args),
    );
    expect(await start([root]).ask('/a')).toMatchObject({ status: 204 });
    expect(seen).toEqual([['a'], [1], ['a']]);
  });

  test('keeps the args of concurrent calls apart', async () => {
    const root = controller('Root');
    root.private('slow', async (c) => (await tick(), c.args[0]));
    root.get('index', (c) => Promise.all([1, 2, 3].map((n) => c.forward('slow', [n]))));
    expect((await start([root]).ask('/')).text).toBe('[1,2,3]');
  });

  test('throws the target’s error, which the caller may catch', async () => {
    expect((await app((c) => c.forward('/crash'))('/jump')).status).toBe(500);
    expect((await app((c) => c.forward('/crash').catch((error) => error.name))('/jump')).text).toBe(
      'SyntaxError',
    );
  });

  test('suggests the action that was meant', async () => {
    const { logs } = await app((c) => c.forward('ecoh'))('/jump');
    expect(logs.find(({ err }) => err).err.message).toContain('Did you mean "/echo"?');
  });
});

describe('visit and go', () => {
  function two(handler, target = () => 'target') {
    const [from, to] = [controller('From'), controller('To')];
    from.link('a', () => ({ a: 1 })).get('index', handler);
    to.link('b', () => ({ a: 2, b: 2 })).get('index', target);
    for (const home of [from, to]) home.end(() => {});
    return start([from, to]).ask('/a');
  }

  test('a visit works on a copy of the stash, and returns', async () => {
    const { text, ran } = await two(async (c) => (await c.visit('/to/b/index'), c.stash));
    expect(text).toBe('{"a":1}');
    expect(ran.slice(2)).toEqual(['/to/b', '/to/b/index', '/to/end', '/from/end']);
  });

  test('after a go nothing more runs, not the first end', async () => {
    expect((await two((c) => c.go('/to/b/index'))).ran.slice(2)).toEqual(['/to/b', '/to/b/index', '/to/end']);
  });

  test('a detach after a go runs the end of the go’s target', async () => {
    expect(
      (
        await two(
          (c) => c.go('/to/b/index'),
          (c) => c.detach(),
        )
      ).ran.slice(3),
    ).toEqual(['/to/b/index', '/to/end']);
  });

  test('a detach inside a visit leaves only the first end', async () => {
    const { ran, text } = await two(
      async (c) => (await c.visit('/to/b/index'), 'back'),
      (c) => c.detach(),
    );
    expect([ran.slice(3), text]).toEqual([['/to/b/index', '/from/end'], '']);
  });

  test('an error inside either fails the request, unless the caller of the visit catches it', async () => {
    const crash = () => JSON.parse('{');
    expect((await two((c) => c.go('/to/b/index'), crash)).status).toBe(500);
    expect((await two(async (c) => (await c.visit('/to/b/index'), 'back'), crash)).status).toBe(500);
    expect(await two((c) => c.visit('/to/b/index').catch(() => 'caught'), crash)).toMatchObject({
      status: 200,
      text: 'caught',
    });
  });

  test('a refusal inside a visit cannot be caught', async () => {
    expect(
      (
        await two(
          (c) => c.visit('/to/b/index').catch(() => 'caught'),
          (c) => c.fail(401),
        )
      ).status,
    ).toBe(401);
  });

  test('a status set before a go is kept, and stops none of the target’s links', async () => {
    expect(await two((c) => ((c.res.status = 404), c.go('/to/b/index')))).toMatchObject({
      status: 404,
      text: 'target',
    });
  });
});

describe('a loop of jumps', () => {
  test.each(['forward', 'detach', 'visit', 'go'])('by %s is a 500 whose log names it', async (call) => {
    const root = controller('Root');
    root.get('ping', (c) => c[call]('pong'));
    root.get('pong', (c) => c[call]('ping'));
    const { ask, logs } = start([root]);
    const { status, ran } = await ask('/ping');
    expect([status, ran.length]).toEqual([500, 101]);
    expect(logs.find(({ err }) => err).err.message).toMatch(
      /100 nested jumps \(limits\.jumps\).* \/ping -> \/pong -> \/ping/,
    );
  });

  test('has a limit that can be set', async () => {
    expect((await app((c) => c.forward('jump'), { limits: { jumps: 3 } })('/jump')).ran).toHaveLength(4);
  });
});
