import { controller, createApp, localPath } from '@chainring/core';
import { memoryStore, requireRole, requireUser, sessions } from '@chainring/session';
import { createClient } from '@chainring/test-client';
import { onTestFinished } from 'vitest';

/** An app with sessions and login, whose `run` serves one request with any handler. */
export function site(options = {}, appOptions = {}) {
  const users = new Map([
    [1, { id: 1, name: 'ann', roles: ['admin'], hash: 'a' }],
    [2, { id: 2, name: 'bob', roles: [], hash: 'b' }],
  ]);
  const handlers = [];
  const root = controller('Root');
  root.endpoint('run', { args: 1 }, (c) => handlers[Number(c.args[0])](c));
  const loginPage = root.get('login', () => 'the form');
  root.post('login', { args: 1 }, (c) => {
    c.login(users.get(Number(c.args[0])));
    return c.redirect(localPath(c.req.query.next));
  });
  requireUser(root, { loginPage }).endpoint('account', (c) => c.stash.me.name);
  requireRole(root, 'admin', { pathPart: 'admin' }).get('index', (c) => c.stash.me.name);

  const store = options.store ?? memoryStore();
  const plugin = sessions({ findUser: (id) => users.get(id), ...options, store });
  const app = createApp({ controllers: [root], logger: false, plugins: [plugin], ...appOptions });
  onTestFinished(() => app.close());

  function visitor(cookie = undefined, clientOptions = {}) {
    const client = createClient(app, clientOptions);
    onTestFinished(() => client.close());
    if (cookie !== undefined) client.cookies.set('session', cookie);
    const run = (handler, { method = 'GET', ...rest } = {}) =>
      client.request(method, `/run/${handlers.push(handler) - 1}`, rest);
    return {
      client,
      run,
      id: () => client.cookies.get('session'),
      login: (id) => client.post(`/login/${id}`, { status: 303 }),
      /** What the server knows of this visitor. */
      state: async () => (await run((c) => ({ user: c.user?.name, data: c.session.all() }))).body,
      /** Starts a request, which has loaded its session and waits to run `handler` until it is let go. */
      async pause(handler) {
        let arrive, go;
        const arrived = new Promise((resolve) => (arrive = resolve));
        const gate = new Promise((resolve) => (go = resolve));
        const response = run(async (c) => {
          arrive();
          await gate;
          return handler(c);
        });
        await arrived;
        return () => (go(), response);
      },
    };
  }
  return { app, store, users, visitor };
}

/** The error that a handler ends with. */
export async function errorOf(visitor, handler) {
  const { trace, status } = await visitor.run(handler);
  if (status !== 500) throw new Error(`Expected 500, got ${status}.`);
  return trace.error.cause;
}
