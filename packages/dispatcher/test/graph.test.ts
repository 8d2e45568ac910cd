import { ChainringError, createDispatcher, Int, oneOf, Str } from '@chainring/dispatcher';
import { describe, expect, test } from 'vitest';
import { reached, thrown } from './fixtures.js';

const link = (name, chained, more = {}) => ({ name, chained, captureArgs: 0, ...more });

describe('parents', () => {
  test.each([
    ['/shop/cart/base', '/shop/cart/base'],
    ['base', '/shop/cart/base'],
    ['./base', '/shop/cart/base'],
    ['../base', '/shop/base'],
    ['../../base', '/base'],
    ['.', '/shop/cart'],
    ['/', undefined],
  ])('chained %s from /shop/cart/view is %s', (chained, parent) => {
    const links = ['/base', '/shop/base', '/shop/cart', '/shop/cart/base'].map((name) => link(name, '/'));
    const view = createDispatcher([{ name: '/shop/cart/view', chained }, ...links]).action('/shop/cart/view');
    expect([view.parent?.name, view.attached]).toEqual([parent, true]);
  });

  test('walking up from a cycle ends', () => {
    const dispatcher = createDispatcher([link('/a', 'b'), link('/b', 'a'), { name: '/c', chained: 'a' }]);
    const { parent, attached, pathSpec } = dispatcher.action('/c');
    expect([parent.name, parent.parent, attached, pathSpec]).toEqual(['/a', undefined, false, '?/a/c']);
    expect(reached(dispatcher, '/a/c')).toBe('notFound');
  });
});

test('the graph can be walked', () => {
  const data = {};
  const dispatcher = createDispatcher([
    { name: '/user/object', chained: '/', pathPart: 'v1/user', captureArgs: ['Int'], data },
    { name: '/user/account#POST', label: '/user/account', chained: 'object', args: 1, methods: ['post'] },
    { name: '/user/files', path: 'files/', args: 'any' },
    { name: '/user/helper' },
  ]);
  const [object, account, files, helper] = dispatcher.actions;
  expect(object).toMatchObject({
    kind: 'link',
    literals: ['v1', 'user'],
    constraints: [Int],
    children: [account],
  });
  expect(object.data).toBe(data);
  expect(account.parent).toBe(object);
  expect(account).toMatchObject({
    constraints: [Str],
    methods: ['POST'],
    pathSpec: '/v1/user/{Int}/account/*',
  });
  expect(files).toMatchObject({
    kind: 'endpoint',
    anyArgs: true,
    path: 'files/',
    pathSpec: '/user/files/...',
  });
  expect(helper).toMatchObject({ kind: 'private', label: '/user/helper', pathSpec: '' });
  expect(dispatcher.action('/nothing')).toBeUndefined();
  expect(JSON.parse(JSON.stringify(dispatcher.match('POST', '/v1/user/7/account/x'))).chain).toHaveLength(2);
});

test('a source is read only for a report', () => {
  const spec = Object.defineProperty({ name: '/a', chained: '/' }, 'source', {
    get: () => expect.fail('read'),
  });
  const dispatcher = createDispatcher([spec]);
  expect([reached(dispatcher, '/a'), dispatcher.uriFor('/a'), dispatcher.check()]).toEqual(['/a', '/a', []]);
  expect(dispatcher.table()).toContain('/a (0)');
});

test('changing a spec afterwards changes no match', () => {
  const spec = { name: '/a', chained: '/', args: [['x']], methods: ['GET'] };
  const dispatcher = createDispatcher([spec]);
  spec.args[0].push('y');
  spec.methods.push('POST');
  expect([reached(dispatcher, '/a/y'), reached(dispatcher, '/a/x', 'POST')]).toEqual([
    'notFound',
    'methodNotAllowed',
  ]);
});

describe('set-up mistakes', () => {
  test.each([
    [{ name: 'a' }, 'not a private path'],
    [{ name: '/a/' }, 'not a private path'],
    [{ chained: '/', args: 0, captureArgs: 0 }, 'both args and captureArgs'],
    [{ chained: '/', pathPart: '/x' }, 'starts with "/"'],
    [{ chained: '/', pathPart: 'x//y' }, 'is empty'],
    [{ chained: '/', pathPart: 'x/..' }, '"." or ".."'],
    [{ path: '/\ud800' }, 'lone surrogate'],
    [{ chained: '/', path: '/x' }, 'both chained and path'],
    [{ path: '/x', captureArgs: 1 }, 'is not chained'],
    [{ chained: '' }, 'chained to ""'],
    [{ chained: '../x' }, 'above the root'],
    [{ chained: {} }, 'an object as its chained'],
    [{ regex: '^a$' }, 'as its regex'],
    [{ chained: '/', args: -1 }, '-1 as its args'],
    [{ chained: '/', args: 1e9 }, 'as its args'],
    [{ chained: '/', captureArgs: 'any' }, '"any" as its captureArgs'],
    [{ chained: '/', args: ['int'] }, '"int" in its args'],
    [{ chained: '/', args: [[]] }, 'an empty list in its args'],
    [{ chained: '/', args: [Number] }, 'not a constraint'],
    [{ chained: '/', args: [async () => true] }, 'not a constraint'],
    [{ chained: '/', methods: 'GET' }, 'as its methods'],
    [{ chained: '/', methods: [] }, 'as its methods'],
    [{ chained: '/', methods: ['GET\r\n'] }, 'among its methods'],
  ])('%j', (fields, cause) => {
    const error = thrown(() => createDispatcher([{ name: '/a', source: 'app.ts:3', ...fields }]));
    expect(error).toBeInstanceOf(ChainringError);
    expect(error).toMatchObject({ code: 'CHAINRING_INVALID_ACTION', source: 'app.ts:3' });
    for (const part of [cause, 'app.ts:3', error.remedy]) expect(error.message).toContain(part);
  });

  test('a duplicate names both declarations', () => {
    const error = thrown(() =>
      createDispatcher([1, 2].map((line) => ({ name: '/a', source: `app.ts:${line}` }))),
    );
    expect(error.code).toBe('CHAINRING_DUPLICATE_ACTION');
    expect(error.message).toMatch(/\/a.*app\.ts:1.*app\.ts:2/s);
  });

  test('what is no list of specs, no limit or no constraint', () => {
    expect(thrown(() => createDispatcher({})).code).toBe('CHAINRING_INVALID_ACTION');
    expect(thrown(() => createDispatcher([null])).code).toBe('CHAINRING_INVALID_ACTION');
    expect(thrown(() => createDispatcher([], { maxSegments: NaN })).code).toBe('CHAINRING_INVALID_LIMIT');
    expect(thrown(() => oneOf()).code).toBe('CHAINRING_INVALID_CONSTRAINT');
    expect(thrown(() => oneOf(['a'])).code).toBe('CHAINRING_INVALID_CONSTRAINT');
  });
});
