import { controller, cors, createApp, html } from '@chainring/core';
import { memoryStore, sessions } from '@chainring/session';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { browserPath, launchBrowser } from '../../../test/support/browser.js';
import { site } from './site.js';

describe('a request from another site', () => {
  function shop(cookie = {}) {
    const codes = [];
    const root = controller('Root');
    const open = root.link('open', { crossSite: true });
    open.endpoint('flash', (c) => (c.flash.add('Paid'), 'ok'));
    open.post('set', (c) => c.session.set('paid', true));
    open.post('logout', (c) => (c.logout(), c.flash.add('Bye')));
    open.endpoint('login', (c) => (c.login({ id: 1 }), 'ok'));
    root.post('cart', (c) => c.session.set('cart', 1));
    root.get('who', (c) => `user ${c.user?.id}`);
    root.get('form', (c) => html`<form method="post" action="${c.req.query.to}"><button>Pay</button></form>`);
    const app = createApp({
      controllers: [root],
      securityHeaders: false,
      plugins: [
        sessions({ findUser: (id) => ({ id }), cookie }),
        cors({ origin: ['http://www.shop.test', 'http://pay.test'], credentials: true }),
      ],
      logger: pino({ level: 'warn' }, { write: (line) => codes.push(JSON.parse(line).code) }),
    });
    onTestFinished(() => app.close());
    const starts = async (path, headers, method = 'POST') => {
      const response = await app.fetch(new Request(`http://api.shop.test${path}`, { method, headers }));
      expect(response.ok).toBe(true);
      return response.headers.has('set-cookie');
    };
    return { app, starts, codes };
  }
  const crossSite = { 'sec-fetch-site': 'cross-site' };

  test.each([
    ['/open/flash', crossSite],
    ['/open/set', crossSite],
    ['/open/logout', crossSite],
    ['/open/flash', { origin: 'http://pay.test' }],
    ['/open/flash', { origin: 'http://www.shop.test' }],
    ['/open/flash', { origin: 'null' }],
    ['/cart', { origin: 'http://pay.test' }],
  ])('to %s with %j starts no session, and is logged', async (path, headers) => {
    const { starts, codes } = shop();
    expect(await starts(path, headers)).toBe(false);
    expect(codes).toEqual(['CHAINRING_SESSION_NOT_STARTED']);
  });

  test.each([
    ['/open/login', crossSite],
    ['/open/flash', { 'sec-fetch-site': 'same-site' }],
    ['/open/flash', { origin: 'http://api.shop.test:8080' }],
    ['/open/flash', {}],
    ['/cart', { origin: 'http://www.shop.test' }],
  ])('to %s with %j starts one', async (path, headers) => {
    const { starts, codes } = shop();
    expect(await starts(path, headers)).toBe(true);
    expect(codes).toEqual([]);
  });

  test('starts one where `sameSite` would have let the cookie through', async () => {
    expect(await shop().starts('/open/flash', crossSite, 'GET')).toBe(true);
    expect(await shop({ sameSite: 'strict' }).starts('/open/flash', crossSite, 'GET')).toBe(false);
    expect(await shop({ sameSite: 'none' }).starts('/open/flash', crossSite)).toBe(true);
  });

  test.runIf(browserPath)('leaves Chromium signed in', { timeout: 120_000 }, async () => {
    const { app, codes } = shop();
    const { url } = await app.listen({ port: 0, tables: false, signals: false });
    const own = new URL(url).origin;
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(`${own}/open/login`);
    await page.goto(`${own.replace('127.0.0.1', 'localhost')}/form?to=${own}/open/flash`);
    await Promise.all([page.waitForURL(`${own}/open/flash`), page.click('button')]);
    await page.goto(`${own}/who`);
    expect(await page.textContent('body')).toBe('user 1');
    expect(codes).toEqual(['CHAINRING_SESSION_NOT_STARTED']);
  });
});

describe('several cookies of one name', () => {
  const unknown = (n) => `1.${String(n).padStart(43, 'A')}`;

  async function signedIn(options) {
    const made = site(options);
    const [ann, bob] = [made.visitor(), made.visitor()];
    await ann.login(1);
    await bob.login(2);
    const send = (ids, handler = (c) => c.user?.name ?? 'nobody') =>
      made.visitor().run(handler, { headers: { cookie: ids.map((id) => `session=${id}`).join('; ') } });
    return { ...made, ann: ann.id(), bob: bob.id(), send, who: async (...ids) => (await send(ids)).body };
  }

  test('the first live one counts', async () => {
    const { ann, bob, who, users } = await signedIn();
    expect(await who(unknown(1), ann)).toBe('ann');
    expect(await who('', 's%3Aother.framework', `${bob}=`, ann)).toBe('ann');
    expect(await who(...Array(20).fill(unknown(1)), bob, ann)).toBe('bob');
    users.delete(2);
    expect(await who(bob, ann)).toBe('ann');
  });

  test('writes go to the live one', async () => {
    const { ann, send, visitor } = await signedIn();
    await send([unknown(1), ann], (c) => c.session.set('a', 1));
    expect(await visitor(ann).state()).toEqual({ user: 'ann', data: { a: 1 } });
  });

  test('at most five are looked up', async () => {
    const store = memoryStore();
    const { who } = await signedIn({ store });
    const read = vi.spyOn(store, 'read');
    expect(await who(...Array.from({ length: 100 }, (_, n) => unknown(n)))).toBe('nobody');
    expect(read).toHaveBeenCalledTimes(5);
  });

  test.each([
    ['logout', (c) => c.logout()],
    ['login', (c) => c.login({ id: 1 })],
  ])('%s ends them all', async (_, handler) => {
    const { ann, bob, send, who } = await signedIn();
    await send([unknown(1), ann, bob], handler);
    expect(await who(ann, bob)).toBe('nobody');
  });
});
