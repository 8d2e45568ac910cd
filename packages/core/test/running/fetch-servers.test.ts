import { controller, createApp } from '@chainring/core';
import { expect, test, vi } from 'vitest';

vi.mock('../../src/runtime/runtime.js', () => ({ runtime: 'deno' }));

function appWith(handler) {
  const root = controller('Root');
  root.post('page', handler);
  return createApp({ controllers: [root], logger: false });
}

/** Makes members throw, as those of Deno's request and connection do once the response is sent. */
function close(object, ...names) {
  for (const name of names) {
    Object.defineProperty(object, name, {
      get() {
        throw new TypeError('Request closed');
      },
    });
  }
}

test('work that outlives the response can read the headers and the address', async () => {
  let req;
  const app = appWith((c) => {
    req = c.req;
    return 'ok';
  });
  const request = new Request('http://example.test/page', { method: 'POST', headers: { cookie: 'k=v' } });
  const info = { remoteAddr: { hostname: '192.0.2.1' } };
  expect((await app.fetch(request, info)).status).toBe(200);
  close(request, 'headers', 'body');
  close(info, 'remoteAddr');
  expect([req.cookies.k, req.host, req.address]).toEqual(['v', 'example.test', '192.0.2.1']);
});

test("a URL that Deno's server gives as it was sent is normalised", async () => {
  const request = new Request('http://example.test/', { method: 'POST' });
  Object.defineProperty(request, 'url', { value: 'http://example.test/a/../page?q="é"' });
  const response = await appWith((c) => c.req.target).fetch(request);
  expect(await response.text()).toBe('/page?q=%22%C3%A9%22');
});

test('an object with a URL and no headers is refused as no Request', async () => {
  await expect(appWith(() => 'ok').fetch({ url: 'http://example.test/page' })).rejects.toMatchObject({
    code: 'CHAINRING_BAD_OPTION',
  });
});
