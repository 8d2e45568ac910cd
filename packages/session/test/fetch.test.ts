// The other tests go through HTTP. These are the same races through `app.fetch`, which has no connection.
import { controller, createApp } from '@chainring/core';
import { sessions } from '@chainring/session';
import { expect, test } from 'vitest';

/** Serves each handler as one request, and gives its body and the cookie that it set. */
function fetching() {
  const handlers = [];
  const root = controller('Root');
  root.post('run', { args: 1 }, (c) => handlers[Number(c.args[0])](c));
  const app = createApp({
    controllers: [root],
    logger: false,
    plugins: [sessions({ findUser: (id) => ({ id }) })],
  });
  const run = async (cookie, handler) => {
    const url = `http://localhost/run/${handlers.push(handler) - 1}`;
    const answer = await app.fetch(new Request(url, { method: 'POST', headers: { cookie } }));
    return { cookie: answer.headers.getSetCookie()[0]?.split(';')[0], text: await answer.text() };
  };
  const state = async (cookie) =>
    JSON.parse((await run(cookie, (c) => ({ user: c.user?.id, data: c.session.all() }))).text);
  return { run, state };
}

test('request A loads a session, B logs out, A finishes: the session stays gone', async () => {
  const { run, state } = fetching();
  const { cookie } = await run('', (c) => c.login({ id: 1 }));
  const late = await run(cookie, async (c) => {
    await run(cookie, (other) => other.logout());
    c.session.set('a', 1);
    return c.user;
  });
  expect([late, await state(cookie)]).toEqual([{ text: '{"id":1}' }, { data: {} }]);
});

test('two requests at once set different keys: both are kept', async () => {
  const { run, state } = fetching();
  const { cookie } = await run('', (c) => c.login({ id: 1 }));
  await run(cookie, async (c) => {
    await run(cookie, (other) => other.session.set('b', 2));
    c.session.set('a', 1);
  });
  expect(await state(cookie)).toEqual({ user: 1, data: { a: 1, b: 2 } });
});

test('the id from before login is anonymous after it', async () => {
  const { run, state } = fetching();
  const before = await run('', (c) => c.session.set('a', 1));
  const after = await run(before.cookie, (c) => c.login({ id: 1 }));
  expect([await state(before.cookie), await state(after.cookie)]).toEqual([
    { data: {} },
    { user: 1, data: { a: 1 } },
  ]);
});
