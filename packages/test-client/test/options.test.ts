import { createClient } from '@chainring/test-client';
import { expect, test } from 'vitest';
import { exampleApp } from './example-app.js';

const { app } = exampleApp();

test.each([
  [undefined, {}, 'neither an app nor a URL'],
  [Promise.resolve(app), {}, 'neither an app nor a URL'],
  ['localhost:3000', {}, 'not an HTTP URL'],
  ['http://ann:pw@localhost', {}, 'The URL for http://localhost holds credentials'],
  ['http://localhost', { socket: true }, '`socket` is not an option of a client of a URL'],
  [app, { origin: 'http://localhost/shop' }, '`basePath`'],
  [app, { address: 'here' }, 'an IP address'],
  [app, { otherOrigins: 'http://a.example' }, 'a list of origins'],
])('createClient refuses case %#', (target, options, message) => {
  expect(() => createClient(target, options)).toThrow(message);
});

test.each([
  ['/echo', { staus: 404 }, '`staus` is not an option'],
  ['/echo', { captures: { id: 1 } }, 'not an option of a call to a path'],
  ['/echo', { status: '200' }, "`status` is '200'"],
  ['/echo', { status: [] }, '`status` is []'],
  ['/echo', { timeoutMs: Infinity }, '`timeoutMs` is Infinity'],
  ['/echo', { maxRedirects: -1 }, '`maxRedirects` is -1'],
  ['/echo', { headers: new Headers({ a: 'b' }) }, 'a plain object'],
  ['/echo', { json: {}, form: {} }, 'both `json` and `form`'],
  ['/echo', { json: () => {} }, 'a value that JSON can hold'],
  ['/echo', { json: { id: 1n } }, 'a value that JSON can hold'],
  ['/echo', { body: { a: 1 } }, 'Send data as `json` or `form`'],
  ['/echo', { form: { a: { b: 1 } } }, 'The field "a" holds an object'],
  ['/echo', { form: '' }, 'an object of fields'],
  ['/echo', { form: null }, 'an object of fields'],
  ['/echo', { query: { a: new Blob([]) } }, 'A query cannot hold a file'],
  ['/echo', 404, 'The options of a call to a path are 404'],
  ['/\ud800', {}, 'half of a surrogate pair'],
  ['echo', {}, 'the path of a call with `/`'],
  [undefined, {}, 'not an endpoint'],
])('a call refuses case %#', async (target, options, message) => {
  await expect(createClient(app).post(target, options)).rejects.toMatchObject({
    code: 'CHAINRING_CLIENT_OPTION',
    message: expect.stringContaining(message),
  });
});

test('a cookie needs a valid name', () => {
  expect(() => createClient(app).cookies.set('a; b', '1')).toThrow('not a cookie name');
});
