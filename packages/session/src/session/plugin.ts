import type { HttpRequest, Plugin, RequestContext } from '@chainring/core';
import { keepPrivate } from '../keep-private.js';
import { addSecurityScheme } from '../login/security.js';
import { sessionSettings, type SessionOptions } from './options.js';
import { Records } from './records.js';
import { RequestSession } from './request-session.js';
import type { Flash, Session } from './types.js';

/**
 * The plugin that gives `c.session`, `c.flash`, `c.login` and `c.logout`, and sets `c.user` from the
 * session. A request without the session's cookie never reaches the store unless it stores something.
 */
export function sessions(options: SessionOptions = {}): Plugin {
  const settings = sessionSettings(options);
  const { sessionCookie, store } = settings;
  const records = new Records(settings);
  const hasLogin = settings.findUser !== undefined;
  // By request, since each action has its own `c`.
  const open = new WeakMap<HttpRequest, RequestSession>();
  const answered = new WeakSet<HttpRequest>();

  function sessionOf({ req }: RequestContext): RequestSession {
    let session = open.get(req);
    if (session === undefined) {
      open.set(req, (session = new RequestSession(settings, records, sessionCookie.read(req))));
      if (answered.has(req)) session.contents.seal('the answer is on its way');
    }
    return session;
  }

  return {
    name: 'sessions',
    setup(app) {
      if (hasLogin) addSecurityScheme(app, 'session', sessionCookie.describe());
      if (options.store === undefined && process.env['NODE_ENV'] === 'production') {
        app.log.warn('Sessions are kept in memory, so a restart ends them all. Pass `store` to `sessions`.');
      }
    },
    context: {
      session: (c) => sessionApi(c, sessionOf(c)),
      flash: (c) => flashApi(sessionOf(c)),
      login: (c) => (user) => sessionOf(c).login(c, user),
      logout: (c) => () => sessionOf(c).logout(c),
    },
    onMatch: (c) => (sessionCookie.read(c.req).length === 0 ? undefined : sessionOf(c).load(c)),
    onResponse(c) {
      const session = open.get(c.req);
      if (session === undefined) answered.add(c.req);
      // Nothing tells whether an action read `c.user`, so with login every page may depend on the cookie.
      if (session !== undefined || (hasLogin && c.action !== undefined)) c.res.vary('Cookie');
      if (session?.personal) keepPrivate(c.res);
      return session?.save(c);
    },
    close: () => store.close?.(),
  };
}

function sessionApi(c: RequestContext, session: RequestSession): Session {
  return {
    get: (key) => session.use().get(key) as never,
    set: (key, value) => session.use().set(key, value),
    delete: (key) => session.use().set(key, undefined),
    all: () => session.use().all() as never,
    async load() {
      // The page for a load that failed must still be able to render.
      if (session.loadStarted) await session.load(c)?.catch(() => {});
      else await session.load(c);
    },
  };
}

function flashApi(session: RequestSession): Flash {
  return {
    add: (text, kind = 'info') => session.use().addMessage({ kind, text }),
    take: () => session.use().takeMessages(),
  };
}
