// Halts, jumps, arounds and `response` schemas where they meet.
import { constraint, controller, HttpError } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, tick } from './support.js';

const crash = () => JSON.parse('{');
const ignore = () => {};

/** Asks for `/a` in a controller that has the usual targets of jumps, and whatever `declare` adds. */
function ask(declare) {
  const root = controller('Root');
  root.private('quiet', ignore);
  root.private('quick', async () => {});
  root.private('secret', () => 'secret');
  root.private('deny', async (c) => (await tick(), c.fail(403)));
  root.private('crash', async () => (await tick(), crash()));
  root.get('blank', ignore);
  root.get('closed', (c) => c.fail(403));
  declare(root);
  return start([root]).ask('/a');
}

async function expectRefused(status, declare) {
  const answer = await ask(declare);
  expect(answer).toMatchObject({ status, text: expect.not.stringContaining('secret') });
  return answer;
}

describe('an around', () => {
  test('can call next from the `then` of a forward', async () => {
    const answer = await ask((root) =>
      root.get('a', () => 'done').around((c, next) => c.forward('quick').then(() => next())),
    );
    expect(answer.text).toBe('done');
  });

  test.each([
    ['refuses', (c) => c.forward('deny'), 403, false],
    ['throws', (c) => c.forward('crash'), 500, false],
    ['throws past a `then`', (c) => c.forward('crash').then(ignore), 500, false],
    ['throws into a `catch`', (c) => c.forward('crash').catch(ignore), 204, true],
  ])('waits before next for a forward that %s', async (_, jump, status, runs) => {
    let ran = false;
    await expectRefused(status, (root) =>
      root.get('a', () => void (ran = true)).around((c, next) => (jump(c), next())),
    );
    expect(ran).toBe(runs);
  });

  test('fails with a `then` of next that it did not await', () =>
    expectRefused(500, (root) =>
      root.get('a', () => 'secret').around((_c, next) => void next().then(crash)),
    ));

  describe.each(['begin', 'auto', 'forwarded link'])('of a %s ends the chain after next', (place) => {
    test.each([
      ['with false', () => false, 403],
      ['with a response', () => new Response('no', { status: 401 }), 401],
      ['with a status', (c) => void (c.res.status = 429), 429],
    ])('%s', async (_, verdict, status) => {
      const { ran } = await expectRefused(status, (root) => {
        const gate = place in root ? root[place](() => true) : root.link('gate');
        gate.around(async (c, next) => (await next(), verdict(c)));
        root.get('a', async (c) => (place in root || (await c.forward(gate)), c.forward('secret')));
      });
      expect(ran).not.toContain('/secret');
    });
  });

  test.each([
    ['a refusal', (c) => c.fail(403), 403],
    ['an error', crash, 500],
  ])('does not answer %s with a bare detach, nor with what was half made', async (_, stop, status) => {
    const catching = (handler) => (root) =>
      root
        .get('a', () => 'secret')
        .after(stop)
        .around((c, next) => next().catch(() => handler(c)));
    await expectRefused(
      status,
      catching((c) => c.detach()),
    );
    await expectRefused(
      204,
      catching((c) => c.detach('quiet')),
    );
    await expectRefused(
      409,
      catching((c) => ((c.res.status = 409), c.detach())),
    );
  });

  test.each(['its own', 'another’s'])(
    'under forward does not let the caller past %s refusal',
    async (whose) => {
      const { ran } = await expectRefused(403, (root) => {
        root
          .private('slow', async (c) => (whose === 'its own' ? c.fail(403) : (await tick(), tick())))
          .around((_c, next) => next().finally(() => new Promise((resolve) => setTimeout(resolve, 30))));
        root.get('a', async (c) => {
          c.forward('slow');
          if (whose !== 'its own') c.forward('deny');
          await new Promise((resolve) => setTimeout(resolve, 15));
          c.detach('secret');
        });
      });
      expect(ran).not.toContain('/secret');
    },
  );
});

describe('a jump', () => {
  test('that ends early does not start the target of a detach before a guard has ended', async () => {
    const { ran } = await expectRefused(403, (root) =>
      root.get('a', (c) => (c.forward('quick'), c.forward('deny'), c.detach('secret'))),
    );
    expect(ran).not.toContain('/secret');
  });

  test.each([
    ['forward', 'detach', false],
    ['forward', 'detach', true],
    ['forward', 'go', true],
    ['visit', 'go', false],
  ])('by %s cannot hide the error of the target of a %s (around: %s)', async (call, leave, wraps) => {
    let outcome;
    await expectRefused(500, (root) => {
      root.get('broken', (c) => ((c.res.body = 'secret'), crash()));
      const leaves = root.get('leaves', (c) => c[leave]('broken'));
      if (wraps) leaves.around((_c, next) => next());
      root
        .get('a', (c) => c[call](leaves).catch(ignore))
        .around((_c, next) => next().then(() => void (outcome = 'committed')));
    });
    expect(outcome).toBeUndefined();
  });

  test.each([
    ['forward', (root) => root.link('target', (c) => void (c.res.status = 403))],
    ['visit', (root) => root.get('target', (c) => c.go('closed'))],
  ])('by %s keeps its refusal, whatever a catch then writes', (call, target) =>
    expectRefused(403, (root) => {
      const to = target(root);
      root.get('a', (c) => c[call](to).catch(() => Object.assign(c.res, { status: 200, body: 'secret' })));
    }),
  );

  test('by visit keeps its refusal although its `end` throws', async () => {
    const { ran } = await expectRefused(500, (root) => {
      root.end((c) => c.action.name === 'closed' && crash());
      root.link('a', (c) => c.visit('closed').catch(ignore)).get('index', () => 'secret');
    });
    expect(ran).not.toContain('/a/index');
  });

  test('to a link that fails half way voids that link’s earlier run', async () => {
    const root = controller('Root');
    const item = root
      .link('item', { captureArgs: 1 }, (c) => ({ item: c.args[0] }))
      .after((c) => c.stash.item !== 'secret' || Promise.reject(new HttpError(403)));
    const show = item.get('show', (c) => c.stash.item);
    item.get('other', (c) => c.forward(item, ['secret']).catch(() => c.forward(show)));
    const { ask, logs } = start([root]);
    expect((await ask('/item/mine/other')).status).toBe(500);
    expect(logs.find(({ err }) => err).err.code).toBe('CHAINRING_LINK_SKIPPED');
  });
});

test.each([
  [401, 401],
  [200, 403],
])('a gate that sets %i and returns false does not send an earlier body', (set, status) =>
  expectRefused(status, (root) =>
    root
      .link('a', (c) => void (c.res.body = 'secret'))
      .link('index', (c) => ((c.res.status = set), false))
      .get('index', ignore),
  ),
);

describe('a `response` schema', () => {
  const response = { type: 'object', properties: { name: { type: 'string' } } };
  const user = () => ({ name: 'Ada', hash: 'secret' });

  test.each([
    ['a detach to an action with no answer', (c) => c.detach('quiet'), 200],
    ['a go to a page with no answer', (c) => c.go('blank'), 204],
    ['a visit that detaches', (c) => c.visit('leaves'), 200],
    ['a visit that goes on', (c) => c.visit('goes'), 204],
    ['a status that is set afterwards', (c) => void (c.res.status = 409), 409],
  ])('is not escaped by %s', async (_, leave, status) => {
    for (const place of ['after', 'link']) {
      await expectRefused(status, (root) => {
        root.get('leaves', (c) => c.detach());
        root.get('goes', (c) => c.go('blank'));
        const link = root.link('a');
        const endpoint = link.get('index', { response }, user);
        if (place === 'after') endpoint.after(leave);
        else link.around(async (c, next) => (await next(), leave(c)));
      });
    }
  });

  test.each([
    ['returns', ignore, 200],
    ['detaches', (c) => c.detach(), 200],
    ['detaches to an action', (c) => c.detach('quiet'), 200],
    ['throws', crash, 204],
  ])('holds for a forward’s target that sets the body and %s', (_, then, status) =>
    expectRefused(status, (root) => {
      root.get('user', { response }, (c) => ((c.res.body = user()), then(c)));
      root.get('a', (c) => c.forward('user').catch(ignore));
    }),
  );

  test('is not asked of the text with which a link detaches', async () => {
    const answer = await ask((root) =>
      root.link('a', (c) => ((c.res.body = 'Closed'), c.detach())).get('index', { response }, user),
    );
    expect(answer).toMatchObject({ status: 200, text: 'Closed' });
  });
});

test('a constraint whose `parse` throws is a 500, also while the app is observed', async () => {
  const root = controller('Root');
  root.link('a', tick).get('index', { args: [constraint('Json', /.+/, JSON.parse)] }, (c) => c.args);
  expect((await start([root]).ask('/a/x')).status).toBe(500);
});
