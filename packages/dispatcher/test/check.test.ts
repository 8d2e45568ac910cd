import { createDispatcher, Int, oneOf, Uuid } from '@chainring/dispatcher';
import { describe, expect, test } from 'vitest';

const link = (name, chained, pathPart, captureArgs, more) => ({
  name,
  chained,
  pathPart,
  captureArgs,
  ...more,
});
const end = (name, pathPart, args = 0, more = {}) => ({ name, chained: '/', pathPart, args, ...more });
const [GET, POST] = [{ methods: ['GET'] }, { methods: ['POST'] }];

const brief = (specs) =>
  createDispatcher(specs)
    .check()
    .map(({ code, actions, example }) =>
      [code.replace('CHAINRING_', ''), ...actions, ...(example ? [example.method, example.url] : [])].join(
        ' ',
      ),
    );
const dead = (specs) =>
  createDispatcher(specs)
    .check()
    .filter(({ severity }) => severity === 'error')
    .map(({ actions }) => actions[0]);

describe('unattached chains', () => {
  test.each(['objetc', 'Object', '/object'])('the missing parent %s gets a suggestion', (chained) => {
    const [problem] = createDispatcher([
      link('/user/object', '/', 'user', 1),
      { name: '/user/view#GET', label: '/user/view', chained, source: 'user.ts:12' },
    ]).check();
    expect(problem).toMatchObject({
      severity: 'error',
      code: 'CHAINRING_MISSING_PARENT',
      actions: ['/user/view#GET'],
    });
    expect(problem.message).toMatch(/^\/user\/view \(user\.ts:12\).*Did you mean \/user\/object\?$/);
  });

  test('each fault is reported once, with all that it cuts off', () => {
    expect(
      brief([
        link('/a', 'b', '', 0),
        link('/b', 'a', '', 0),
        { name: '/c', chained: 'b' },
        link('/self', 'self', '', 0),
        link('/d', 'gone', '', 0),
        { name: '/e', chained: 'd' },
        end('/f', 'f'),
        { name: '/g', chained: 'f' },
      ]),
    ).toEqual(['CYCLE /a /b /c', 'CYCLE /self', 'MISSING_PARENT /d /e', 'PARENT_NOT_LINK /g /f']);
  });
});

describe('endpoints that never win', () => {
  test.each([
    ['a twin', [end('/a', 'x'), end('/b', 'x')]],
    ['a wider constraint', [end('/a', 'x', [Int]), end('/b', 'x', 1)]],
    [
      'an equal regex constraint',
      [end('/a', 'x', [/\d{4}/]), link('/l', '/', 'x', [/\d{4}/]), end('/b', '', 0, { chained: 'l' })],
    ],
    ['a literal for each word', [end('/a', '', [oneOf('x', 'y')]), end('/x', 'x'), end('/y', 'y')]],
    [
      'rivals for each method',
      [end('/a', 'x', 0, { methods: ['GET', 'POST'] }), end('/b', 'x', 0, GET), end('/c', 'x', 0, POST)],
    ],
    ['GET, for HEAD', [end('/a', 'x', 0, { methods: ['HEAD'] }), end('/b', 'x', 0, GET)]],
    ['a path action', [end('/a', 'x'), { name: '/b', path: '/x' }]],
    ['a chain, for a prefix', [{ name: '/a', path: '/x', args: 1 }, end('/b', '', 'any')]],
    ['a chain, for a regex', [{ name: '/a', regex: /^x\/(\d+)$/ }, end('/b', 'x', 1)]],
    ['a chain, for an open regex', [{ name: '/a', regex: /^x\/(.+)/ }, end('/b', 'x', 'any')]],
    [
      'the same regex',
      [
        { name: '/b', regex: /x/ },
        { name: '/a', regex: /x/ },
      ],
    ],
    [
      'a regex for everything',
      [
        { name: '/b', regex: /.*/ },
        { name: '/a', path: '/x', args: 1 },
      ],
    ],
    ["its link's method", [link('/l', '/', 'x', 0, GET), end('/a', '', 0, { chained: 'l', ...POST })]],
    ['the limit on segments', [end('/a', 'x', 256)]],
  ])('hidden by %s', (_, specs) => expect(dead(specs)).toEqual(['/a']));

  test.each([
    ['a narrower constraint', [end('/a', 'x', 1), end('/b', 'x', [Int])]],
    ['another constraint', [end('/a', 'x', [Uuid]), end('/b', 'x', [Int])]],
    [
      'a predicate that is only nearly always true',
      [end('/a', 'x', 1), end('/b', 'x', [(s) => s !== 'rare'])],
    ],
    ['a rival, when no example can be found', [end('/a', 'x', [(s) => s === 'rare']), end('/b', 'x', [Int])]],
    ['fewer methods', [end('/a', 'x'), end('/b', 'x', 0, GET)]],
    ['a condition', [end('/a', 'x'), end('/b', 'x', 0, { conditional: true })]],
    ['some of its lengths', [end('/a', 'x', 'any'), ...[0, 1, 2, 3].map((n) => end(`/b${n}`, 'x', n))]],
    ['a chain for one spelling of a regex', [{ name: '/a', regex: /^x$/i }, end('/b', 'x')]],
    ['a chain for one branch of a regex', [{ name: '/a', regex: /^x$|^y$/ }, end('/b', 'x')]],
  ])('not hidden by %s', (_, specs) => expect(dead(specs)).toEqual([]));
});

describe('warnings', () => {
  test.each([
    [[end('/a', 'x', 1), end('/b', 'x', [Int])], ['ORDER_DECIDES /a /b GET /x/1']],
    [[end('/a', 'x', [/[a-c]{3}/]), end('/b', 'x', [/a+/])], ['ORDER_DECIDES /a /b GET /x/aaa']],
    [
      [
        { name: '/a', regex: /^x\/\d$/ },
        { name: '/b', regex: /^x\/\w$/ },
      ],
      ['ORDER_DECIDES /b /a GET /x/1'],
    ],
    [
      [end('/doc', 'doc', 1), link('/l', '/', '', 1), end('/search', 'search', 0, { chained: 'l' })],
      ['LITERAL_LOSES /doc /search GET /doc/search'],
    ],
    [
      [end('/new', 'user/new', 0, GET), end('/edit', 'user', 1, POST)],
      ['METHOD_FALLS_THROUGH /new /edit POST /user/new'],
    ],
    [[link('/l', '/', 'user', [Int]), link('/m', 'l', 'm', 0)], ['LINK_WITHOUT_ENDPOINT /l /m GET /user/1']],
  ])('%#', (specs, expected) => expect(brief(specs)).toEqual(expected));

  test('an ordinary app has none', () => {
    expect(
      brief([
        end('/list', 'user', 0, GET),
        end('/create', 'user', 0, POST),
        end('/new', 'user/new', 0, GET),
        link('/user', '/', 'user', [Int]),
        end('/view', '', 0, { chained: 'user' }),
        end('/json', 'data', 0, { conditional: true }),
        end('/xml', 'data', 0, { conditional: true }),
      ]),
    ).toEqual([]);
  });

  test('a catch-all that takes wrong methods is reported once', () => {
    const pages = ['a', 'b', 'c'].map((name) => end(`/${name}`, name, 0, GET));
    expect(brief([...pages, end('/all', '', 'any')])).toEqual(['METHOD_FALLS_THROUGH /a /all POST /a']);
  });
});
