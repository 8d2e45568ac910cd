import { controller, createApp } from '@chainring/core';
import { createClient } from '@chainring/test-client';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { exampleApp } from './example-app.js';

afterEach(() => vi.useRealTimers());

describe.each([false, true])('with an app, socket: %s', (socket) => {
  test('shows the actions that ran and the final stash', async () => {
    const client = createClient(exampleApp().app, { socket, follow: true });
    const { actions, stash, redirects } = await client.get('/answer?status=302&location=/users/1');
    expect(actions).toEqual(['/users/object', '/users/object/index']);
    expect(stash).toEqual({ user: { id: 1, name: 'Ann' } });
    expect(redirects[0].actions).toEqual(['/answer']);
    expect((await client.get('/nowhere', { status: 404 })).actions).toEqual([]);
    expect((await client.get('/endless', { until: () => true })).actions).toEqual(['/endless']);
  });

  test('prints what a handler threw', async () => {
    const client = createClient(exampleApp().app, { socket });
    await expect(client.get('/boom')).rejects.toThrow(
      /Error:\n {2}Error: the disk is full\n +from .*example-app/,
    );
  });

  test('gives each of many requests for one URL its own trace', async () => {
    const { app } = exampleApp();
    const clients = [createClient(app, { socket }), createClient(app, { socket })];
    const names = Array.from({ length: 200 }, (_, n) => String(n));
    const answers = await Promise.all(
      names.map((name, n) =>
        clients[n % 2].get('/slow', { headers: { 'x-who': name, 'x-wait': String((n * 7) % 40) } }),
      ),
    );
    expect(answers.map(({ stash }) => stash.who)).toEqual(names);
  });

  test('does not take the trace of a request that the app makes to itself', async () => {
    const root = controller('Root');
    root.get('inner', () => 'inner');
    root.get('outer', (c) => {
      const headers = c.req.headers;
      queueMicrotask(() => app.fetch(new Request('http://localhost/inner', { headers })));
      return 'outer';
    });
    const app = createApp({ controllers: [root], logger: false });
    expect((await createClient(app, { socket }).get('/outer')).actions).toEqual(['/outer']);
  });

  test('stops observing after each request', async () => {
    const { app } = exampleApp();
    const observers = new Set();
    const observe = (observer) => {
      const stop = app.observe(observer);
      observers.add(observer);
      return () => (observers.delete(observer), stop());
    };
    const client = createClient({ ...app, observe }, { socket });
    expect((await client.get('/echo')).actions).toEqual(['/echo']);
    await expect(client.get('/hang', { timeoutMs: 20 })).rejects.toThrow('no complete answer in 20 ms');
    expect(observers.size).toBe(0);
  });

  test('aborts `c.signal` only when the client leaves', async () => {
    const root = controller('Root');
    const leave = new AbortController();
    const signals = [];
    root.get('quick', (c) => String(signals.push(c.signal)));
    root.get('wait', (c) => new Promise(() => (signals.push(c.signal), leave.abort())));
    const client = createClient(createApp({ controllers: [root], logger: false }), { socket });
    await client.get('/quick');
    await expect(client.get('/wait', { signal: leave.signal })).rejects.toMatchObject({ name: 'AbortError' });
    await expect.poll(() => signals.map(({ aborted }) => aborted)).toEqual([false, true]);
  });

  test('sets the origin and the address that the app sees', async () => {
    const client = createClient(exampleApp().app, {
      socket,
      origin: 'https://shop.example',
      address: '192.0.2.7',
    });
    expect((await client.get('/echo')).body).toMatchObject({
      scheme: 'https',
      host: 'shop.example',
      address: '192.0.2.7',
    });
  });

  test('stands in for the proxy of an app with a base path', async () => {
    const { app, create } = exampleApp({ basePath: '/shop' });
    const client = createClient(app, { socket });
    const { loaded } = await client.post(create, { json: { name: 'Bo' }, keep: 'bo' });
    expect([loaded.url, loaded.body.name]).toEqual(['http://localhost/shop/users/2', 'Bo']);
    expect((await client.get('/echo')).url).toBe('http://localhost/shop/echo');
    expect((await client.get('/shop/echo?a')).body.target).toBe('/echo?a');
  });

  test('works under fake timers, by which cookies expire even while in use', async () => {
    vi.useFakeTimers();
    const client = createClient(exampleApp().app, { socket });
    await client.get('/answer', { query: { cookie: 'a=1; Max-Age=60' } });
    vi.advanceTimersByTime(40_000);
    expect((await client.get('/echo')).body.headers.cookie).toBe('a=1');
    vi.advanceTimersByTime(40_000);
    expect((await client.get('/echo')).body.headers.cookie).toBeUndefined();
  });
});
