import { inspect } from 'node:util';
import { controller, createApp, mount } from '@chainring/core';
import { expect, test } from 'vitest';
import { build, start } from './support.js';

const SECRET = 'the-secret-that-signs-every-cookie-of-the-app';
const ALL = { depth: Infinity, showHidden: true, getters: true, customInspect: false, maxArrayLength: null };

function exposing(root, shown) {
  root.post('all', async (c) => {
    c.res.cookie('a', '1', { signed: true });
    await c.req.data();
    const { req, res, app, action, log, signal } = c;
    // One by one, since a getter that makes a new object each time would never let `inspect` end.
    for (const given of [c, req, res, app, action, log, signal, req.signedCookies]) {
      shown.push(inspect(given, { ...ALL, getters: false }));
    }
    shown.push(inspect(req, { ...ALL, depth: 4 }));
    return 'shown';
  });
  root.get('req', (c) => c.req);
}

test.each(['fetch', 'socket', 'mount'])(
  'nothing that a handler gets shows the secrets, by %s',
  async (way) => {
    const shown = [];
    const inner = controller('Root');
    exposing(inner, shown);
    const plugins = [mount('/', createApp({ controllers: [inner], secrets: [SECRET], logger: false }))];
    const { app, ask } =
      way === 'mount'
        ? build(undefined, { secrets: [SECRET], plugins })
        : build((root) => exposing(root, shown), { secrets: [SECRET] });
    const url = way === 'socket' ? await start(app) : undefined;
    const send = (path, init) => (url ? fetch(url + path, init) : ask(path, init));
    await send('/all', { method: 'POST', body: new URLSearchParams({ a: '1' }) });
    shown.push(await (await send('/req')).text());
    expect(shown).toHaveLength(10);
    expect(shown.filter((text) => text.includes(SECRET))).toHaveLength(0);
  },
);
