import { constraint, createDispatcher, Int, oneOf, readPath, Str, Uuid } from '@chainring/dispatcher';
import { describe, expect, test } from 'vitest';
import { reached } from './fixtures.js';

/** A match, having checked that it is the same once the table has learnt the way. */
function steady(dispatcher, url, method = 'GET', holds = undefined) {
  const [first, ...later] = [1, 2, 3].map(() => dispatcher.match(method, url, holds));
  expect(later).toEqual([first, first]);
  return first;
}

describe('reading a path', () => {
  const all = createDispatcher([{ name: '/all', chained: '/', pathPart: '', args: 'any' }]);

  test.each([
    ['', []],
    ['/?a/b', []],
    ['//a//', ['a']],
    ['/a//b', ['a', '', 'b']],
    ['/a%2520b', ['a%20b']],
    ['/a%2Fb/c?d/e', ['a/b', 'c']],
    ['/a+b;c#d', ['a+b;c#d']],
    ['/%e6%88%91/%E6%88%91/我', ['我', '我', '我']],
    ['/.../.a/a..b', ['...', '.a', 'a..b']],
    ['/__proto__/constructor', ['__proto__', 'constructor']],
    ['/a?%', ['a']],
  ])('%s', (url, segments) => {
    expect(readPath(url)).toEqual({ kind: 'path', segments });
    expect(steady(all, url).args).toEqual(segments);
  });

  test.each([
    ['/%what%', 'broken escape'],
    ['/a/%E3', 'not valid UTF-8'],
    ['/%c0%ae', 'not valid UTF-8'],
    ['/%ed%a0%80', 'not valid UTF-8'],
    ['/a%00', 'NUL'],
    ['/a\0', 'NUL'],
    ['/\ud800', 'lone surrogate'],
    ['/x/%2e%2e/y', '".."'],
    ['/x/.', '"."'],
    ['/nowhere-near-any-action/at/all/../x', '".."'],
  ])('%j is bad, whether or not an action would fit', (url, reason) => {
    const none = createDispatcher([]);
    steady(none, '/x/y/z');
    for (const answer of [readPath(url), steady(all, url), steady(none, url)]) {
      expect(answer).toEqual({ kind: 'badPath', reason: expect.stringContaining(reason) });
    }
  });

  test('the limits are exact, and name themselves', () => {
    for (const dispatcher of [all, createDispatcher([])]) {
      expect(steady(dispatcher, `/a?${'b'.repeat(8189)}`).limit).toBeUndefined();
      expect(steady(dispatcher, `/a?${'b'.repeat(8190)}`).limit).toBe('maxPathLength');
      expect(steady(dispatcher, `${'/a'.repeat(256)}/`).limit).toBeUndefined();
      expect(steady(dispatcher, '/a'.repeat(257)).limit).toBe('maxSegments');
    }
    const wide = createDispatcher([{ name: '/all', path: '/', args: 'any' }], { maxSegments: Infinity });
    expect(steady(wide, '/a'.repeat(2000)).args).toHaveLength(2000);
    expect(readPath('/a/b', { maxSegments: 1 }).reason).toContain('maxSegments (1)');
  });

  test('no spelling of a literal reaches the capture beside it', () => {
    const dispatcher = createDispatcher([
      { name: '/admin', chained: '/' },
      { name: '/page', chained: '/', pathPart: '', args: 1 },
    ]);
    steady(dispatcher, '/other');
    for (const url of ['/admin', '/%61dmin', '/admi%6E', '//admin', '/admin/', 'admin', '/admin?x']) {
      expect(steady(dispatcher, url).chain[0].name).toBe('/admin');
    }
    for (const url of ['/ADMIN', '/admin;x', '/admi', '/admins'])
      expect(reached(dispatcher, url)).toBe('/page');
  });
});

describe('constraints', () => {
  const boom = () => {
    throw new Error('boom');
  };
  class Even {
    name = 'Even';
    #divisor = 2;
    test(segment) {
      return Number(segment) % this.#divisor === 0;
    }
    parse = Number;
  }

  test.each([
    [Int, ['0', '-3', '007', '9007199254740991'], ['1.5', '+1', '1e3', '-', '1\n', '٣', '9007199254740992']],
    ['Uuid', [Uuid.examples[0], Uuid.examples[0].toUpperCase()], ['3f2b8c1e', `${Uuid.examples[0]}0`]],
    [oneOf('asc', 'desc'), ['asc', 'desc'], ['ASC', 'ascending', 'constructor']],
    [['a', 'b'], ['a'], ['a,b']],
    [/a|b/gy, ['a', 'a', 'b'], ['ab', 'xb']],
    [/^a$/im, ['A'], ['a\nb']],
    [(segment) => segment.length === 2, ['ab'], ['a']],
    [boom, [], ['a']],
    [{ name: 'Boom', test: boom, parse: String }, [], ['a']],
    [() => Promise.reject(new Error('late')), [], ['a']],
    [new Even(), ['4'], ['5']],
  ])('%o', (like, good, bad) => {
    const dispatcher = createDispatcher([{ name: '/x', chained: '/', args: [like] }]);
    const fits = (value) => steady(dispatcher, `/x/${encodeURIComponent(value)}`).kind === 'match';
    expect([...good, ...bad].filter(fits)).toEqual(good);
  });

  test('they parse', () => {
    const hex = constraint('Hex', /[0-9a-f]+/, (text) => parseInt(text, 16));
    expect([Int.parse('007'), Int.parse('-0'), Str.parse('x'), hex.parse('ff')]).toEqual([7, 0, 'x', 255]);
  });

  test('one may call match itself', () => {
    const nested = () => reached(dispatcher, '/other/1/2/3') === '/other';
    const dispatcher = createDispatcher([
      { name: '/x', chained: '/', args: [nested, Str] },
      { name: '/other', chained: '/', args: 'any' },
    ]);
    expect(steady(dispatcher, '/x/first/second').args).toEqual(['first', 'second']);
  });

  test('a hundred siblings are told apart by theirs', () => {
    const like = (i) => [[`v${i}`, 'shared'], new RegExp(`v${i}`)][i % 2];
    const specs = Array.from({ length: 100 }, (_, i) => ({ name: `/e${i}`, path: '/x', args: [like(i)] }));
    const dispatcher = createDispatcher(specs);
    expect(specs.map((_, i) => reached(dispatcher, `/x/v${i}`))).toEqual(specs.map(({ name }) => name));
    expect([reached(dispatcher, '/x/shared'), reached(dispatcher, '/x/v100')]).toEqual(['/e98', 'notFound']);
  });
});

describe('methods and conditions', () => {
  const dispatcher = createDispatcher([
    { name: '/put', path: '/doc', methods: ['PUT'], conditional: true },
    { name: '/base', chained: '/', pathPart: 'doc', captureArgs: 0, methods: ['GET', 'POST'] },
    { name: '/view', chained: 'base', pathPart: '', methods: ['GET', 'DELETE'] },
    { name: '/purge', regex: /^doc$/, methods: ['PURGE'] },
  ]);

  test('allow lists what the whole chain accepts, across every kind of action', () => {
    expect(steady(dispatcher, '/doc', 'DELETE')).toEqual({
      kind: 'methodNotAllowed',
      allow: ['GET', 'HEAD', 'PURGE', 'PUT'],
    });
    expect(reached(dispatcher, '/doc', 'HEAD')).toBe('/view');
  });

  test('an action whose condition fails or throws neither matches nor counts', () => {
    for (const holds of [() => false, () => expect.fail()]) {
      expect(steady(dispatcher, '/doc', 'PUT', holds).allow).toEqual(['GET', 'HEAD', 'PURGE']);
      expect(steady(dispatcher, '/doc', 'GET', holds).kind).toBe('match');
    }
    expect(steady(dispatcher, '/doc', 'PUT', ({ name }) => name === '/put').kind).toBe('match');
  });
});

describe('regex actions', () => {
  test.each([/^foo\/(\d+)(?:\/bar\/([^/]+))?$/g, /^\/foo\/(\d+)(?:\/bar\/([^/]+))?$/])('%s', (regex) => {
    const dispatcher = createDispatcher([{ name: '/foo', regex }]);
    expect(steady(dispatcher, '/foo/21/').captures).toEqual(['21', undefined]);
    expect(steady(dispatcher, '/f%6Fo/21/bar/a%2Fb%2520').captures).toEqual(['21', 'a/b%20']);
    expect(steady(dispatcher, '/foo%2F21').kind).toBe('notFound');
  });

  test('their args come off the end of the path', () => {
    const dispatcher = createDispatcher([
      { name: '/one', regex: /^one(\d)$/, args: [Int] },
      { name: '/any', regex: /^any(\/a)?$/, args: 'any' },
    ]);
    expect(steady(dispatcher, '/one1/2')).toMatchObject({ captures: ['1'], args: ['2'] });
    expect(steady(dispatcher, '/any/a/b/c')).toMatchObject({ captures: ['/a'], args: ['b', 'c'] });
    expect(['/one1', '/one1/x', '/one1/2/3'].map((url) => reached(dispatcher, url))).toEqual(
      Array(3).fill('notFound'),
    );
  });

  test('they come after whole paths and chains, and before prefixes', () => {
    const dispatcher = createDispatcher([
      { name: '/prefix', path: '/a', args: 'any' },
      { name: '/regex', regex: /^a\/\w$/ },
      { name: '/later', regex: /^a\/x$/ },
      { name: '/whole', path: '/a/1' },
      { name: '/chain', chained: '/', pathPart: 'a', args: [Int] },
    ]);
    const winners = ['/a/1', '/a/2', '/a/x', '/a/xx'].map((url) => steady(dispatcher, url).chain[0].name);
    expect(winners).toEqual(['/whole', '/chain', '/regex', '/prefix']);
  });
});

test('the parts that answers share cannot be changed', () => {
  const dispatcher = createDispatcher([{ name: '/a', chained: '/', methods: ['GET'] }]);
  const [hit, miss] = [steady(dispatcher, '/a'), steady(dispatcher, '/a', 'PUT')];
  expect([hit, hit.chain, hit.chain[0], hit.args, miss, miss.allow].every(Object.isFrozen)).toBe(true);
});
