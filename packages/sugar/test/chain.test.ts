import { controller as core, createApp, Int, Str } from '@chainring/core';
import * as sugar from '@chainring/sugar';
import {
  c,
  captured,
  chain,
  controller,
  defineController,
  definePlugin,
  forward,
  go,
  privateAction,
  report,
  res,
  stash,
} from '@chainring/sugar';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { answer, appOf, ask, expectSame, withCode } from './apps.js';

const findUser = async (id) => ({ name: `user ${id}` });
const nothing = () => {};
const define = (body) => () => defineController('Root', body);

test('an app in the DSL is the same app as in core', async () => {
  const sweet = defineController('Root', () => {
    privateAction('authenticate', () => c().req.query.as !== undefined);
    chain(() => report('debug', 'entering %s', c().action));
    chain('', () => {
      res().body = 'not found';
    });
    chain('login', {
      get: () => 'form',
      post: async () => {
        if (await forward('authenticate')) go('');
      },
    });
    chain('user', ['id'], async (id) => {
      stash('user', await findUser(id));
    });
    chain('user:1', 'view', () => {
      res().body = `${captured('id')}: ${stash('user').name}`;
    });
  });

  const plain = core('Root');
  plain.private('authenticate', (c) => c.req.query.as !== undefined);
  const root = plain.link('root', { pathPart: '' });
  plain.endpoint('default', { chained: root, pathPart: '', args: 'any' }, () => 'not found');
  plain.endpoint(
    'login',
    { chained: root, args: 'any' },
    {
      get: () => 'form',
      post: async (c) => {
        if (await c.forward('authenticate')) c.go('default');
      },
    },
  );
  const user = plain.link(
    'user:1',
    { chained: root, pathPart: 'user', captureArgs: { id: Str } },
    async (c) => ({ user: await findUser(c.captures.id) }),
  );
  plain.endpoint('view', { chained: user, args: 'any' }, (c) => `${c.captures.id}: ${c.stash.user.name}`);

  await expectSame(appOf(sweet), appOf(plain), {
    '/': 'not found',
    '/a/b': 'not found',
    '/login': 'form',
    'HEAD /login': '',
    'POST /login': 204,
    'POST /login?as=ann': 'not found',
    'PUT /login': 405,
    '/user/7/view': '7: user 7',
    '/user/a%2Fb/view/more': 'a/b: user a/b',
  });
});

describe('the forms', () => {
  const echo = (...args) => `${c().action} ${JSON.stringify(args)}`;
  const app = appOf(
    defineController('Root', () => {
      chain('any', echo);
      chain('two', 2, echo);
      chain('a/b/deep', 0, echo);
      chain('camelCase', 0, echo);
      chain('page', { args: [Int] }, echo);
      chain('pair', ['x', 'y'], (...values) => ({ values }));
      chain('pair:2', 'five', echo);
      chain('/pair:2', 'six', 1, echo);
      chain('pair:2', '', ['p', { q: Int }], nothing);
      chain(':2', '', 0, () => ({ ...c().captures, ...stash() }));
      chain('pair:2', 'any', { name: 'other' }, echo);
      const tag = chain('tag', { name: /[a-z]+/ }, { name: 'tag' }, nothing);
      chain(chain(tag, '', [], nothing), 'show', 0, () => captured('name'));
      chain('/', 'top', [Int], (n) => stash('n', n));
      chain('top:1', 'n', 0, () => ({ n: stash('n') }));
      chain('map', 1, { post: echo, default: () => 'default' });
      chain('gate', [], { get: () => stash('by', 'get'), put: () => false });
      chain('gate', 'in', 0, () => stash('by'));
    }),
  );

  test.each([
    ['/any', '/any []'],
    ['/any/1/2/3', '/any ["1","2","3"]'],
    ['/two/a/b', '/two ["a","b"]'],
    ['/two/a', 404],
    ['/a/b/deep', '/deep []'],
    ['/camelCase', '/camelCase []'],
    ['/page/3', '/page [3]'],
    ['/page/x', 404],
    ['/pair/1/2/five/z', '/five ["z"]'],
    ['/pair/1/2/six/z', '/six ["z"]'],
    ['/pair/1/2/any', '/other []'],
    ['/pair/1/2/p/4', '{"x":"1","y":"2","p":"p","q":4,"values":["1","2"]}'],
    ['/tag/abc/show', 'abc'],
    ['/tag/123/show', 404],
    ['/top/5/n', '{"n":5}'],
    ['POST /map/x', '/map ["x"]'],
    ['DELETE /map/x', 'default'],
    ['/gate/in', 'get'],
    ['HEAD /gate/in', ''],
    ['PUT /gate/in', 403],
    ['OPTIONS /gate/in', 204],
  ])('%s gives %s', async (request, expected) => expect(await answer(app, request)).toBe(expected));

  test('a method map on a link names its methods', async () => {
    expect(await ask(app, 'POST /gate/in')).toMatchObject({ status: 405, allow: 'GET, HEAD, PUT, OPTIONS' });
  });
});

describe('root', () => {
  test('every root above a controller runs, whichever are missing and in any order', async () => {
    const names = ['Root', 'A', 'A/B', 'A/B/C'];
    const kinds = fc.constantFrom('absent', 'empty', 'implied', 'late', 'renamed', 'core');
    await fc.assert(
      fc.asyncProperty(fc.tuple(kinds, kinds, kinds), fc.boolean(), async (above, reversed) => {
        const ran = [];
        const controllers = [...above, 'implied'].flatMap((kind, depth) => {
          const mark = () => void ran.push(depth);
          if (kind === 'absent') return [];
          if (kind === 'core') {
            const made = core(names[depth]);
            const higher = above.findLastIndex((one, at) => at < depth && !['absent', 'empty'].includes(one));
            const chained = higher < 0 ? '/' : `${['', '/a'][higher]}/root`;
            made.link(
              'root',
              { chained, pathPart: ['a', 'b'].slice(Math.max(higher, 0), depth).join('/') },
              mark,
            );
            return made;
          }
          return defineController(names[depth], () => {
            if (kind !== 'empty') chain('here', 0, () => names[depth]);
            if (kind === 'late') chain(mark);
            if (kind === 'renamed') chain({ name: 'base' }, mark);
          });
        });
        const app = appOf(...(reversed ? controllers.reverse() : controllers));
        expect(await answer(app, '/a/b/c/here')).toBe('A/B/C');
        expect(ran).toEqual([0, 1, 2].filter((depth) => ['late', 'renamed', 'core'].includes(above[depth])));
      }),
      { seed: 4, numRuns: 120 },
    );
  });

  test("one controller finds each app's own root", async () => {
    const user = defineController('User', () => chain('', 'list', 0, () => 'list'));
    const guard = defineController('Root', () => chain(() => false));
    expect(await answer(appOf(user), '/user/list')).toBe('list');
    expect(await answer(appOf(user, guard), '/user/list')).toBe(403);
  });

  test('config can put a guard above a controller, but not take its root away', async () => {
    const root = defineController('Root', () => {
      chain(nothing);
      chain('staff', [], () => false);
    });
    const user = defineController('User', () => chain('list', 0, () => 'list'));
    const moved = (chained) =>
      createApp({ controllers: [root, user], logger: false, config: { controllers: { User: { chained } } } });
    expect(await answer(moved('/staff'), '/staff/user/list')).toBe(403);
    expect(await answer(moved('/staff'), '/user/list')).toBe(404);
    expect(() => moved('/')).toThrow(withCode('CHAINRING_CONFIG_DROPS_GUARD'));
  });
});

test('sugar and core take turns in one chain', async () => {
  const top = core('Top');
  const org = top.link('org', { captureArgs: { org: Str } }, () => ({ one: 1 }));
  const middle = defineController('Team', { chained: org }, () =>
    chain('n', { id: Int }, () => stash('two', stash('one') + 1)),
  );
  const bottom = core('Bottom', { chained: middle.handles });
  const view = bottom.get('view', (c) => ({ ...c.stash, ...c.captures }));
  const app = appOf(top, middle, bottom);
  expect(app.uriFor(view, { org: 'x', id: 3 })).toBe('/org/x/team/n/3/view');
  expect(await answer(app, '/org/x/team/n/3/view')).toBe('{"one":1,"two":2,"org":"x","id":3}');
});

test('begin, auto and end are the hooks', async () => {
  const app = appOf(
    defineController('Root', () => {
      sugar.private('begin', (...args) => stash('seen', args));
      chain('auto', (word) => word !== 'no');
      privateAction('end', () => void (res().body &&= `${res().body}!`));
      chain('say', 1, () => stash('seen').join());
    }),
  );
  expect([await answer(app, '/say/hi'), await answer(app, '/say/no'), await answer(app, '/auto')]).toEqual([
    'hi!',
    403,
    404,
  ]);
});

test('a plugin declares its actions in each controller', async () => {
  const ping = definePlugin((word) => {
    privateAction('who', () => controller().name);
    return chain('ping', 0, async () => `${word} ${await forward('who')}`);
  });
  const [one, two] = ['One', 'Two'].map((name) =>
    defineController(name, () => ping.inject(name.toLowerCase())),
  );
  const app = appOf(one, two);
  expect([await answer(app, '/one/ping'), await answer(app, app.uriFor(two.handles))]).toEqual([
    'one One',
    'two Two',
  ]);
  expect(() => ping.inject('x')).toThrow(withCode('CHAINRING_OUTSIDE_CONTROLLER'));
});

describe('mistakes', () => {
  test('two actions of one name point to form 9 and to both lines', () => {
    const twice = define(() => {
      chain('a:1', 'view', nothing);
      chain('b:1', 'view', nothing);
    });
    expect(twice).toThrow(withCode('CHAINRING_DUPLICATE_ACTION', '{ name }'));
    expect(twice).toThrow(/chain\.test\.ts:\d+[^]*chain\.test\.ts:\d+/);
  });

  test.each([
    [[undefined, 'view', nothing], 'circular import'],
    [['view', { chained: undefined }, nothing], 'circular import'],
    [['view', undefined], 'is undefined'],
    [['user', ['id']], 'handler'],
    [['view', { name: 'x' }], 'not an HTTP method'],
    [['view', {}], 'no handler'],
    [['view', nothing, nothing], 'where settings belong'],
    [['view', 1, { args: 2 }, nothing], 'twice'],
    [['user', ['id', 'id'], nothing], "name 'id'"],
    [['user', ['id', '1'], nothing], "name '1'"],
    [['user', ['id', Int], nothing], 'partly named'],
    [['game:1', 'end', nothing], '{ name }'],
  ])('chain(%j) is refused', (parts, text) => {
    expect(define(() => chain(...parts))).toThrow(withCode('CHAINRING_BAD_DECLARATION', text));
  });

  test('a misspelt setting or parent stops start-up', () => {
    expect(() => appOf(define(() => chain('a', { nmae: 'b' }, nothing))())).toThrow(/nmae/);
    expect(() => appOf(define(() => chain('user:1', 'a', nothing))())).toThrow(/user:1/);
  });

  test('declarations need a synchronous body, and a failed one leaves nothing open', () => {
    expect(define(async () => {})).toThrow(withCode('CHAINRING_BAD_DECLARATION', 'async'));
    expect(() => chain('a', nothing)).toThrow(withCode('CHAINRING_OUTSIDE_CONTROLLER'));
  });
});

test.each([
  ['named "root"', () => chain('root', [], nothing)],
  ['named "root"', () => chain('docs/root', 0, nothing)],
  ['two handlers for GET', () => chain('a', { get: nothing, GET: nothing })],
  ['two handlers for GET', () => chain('a', [], { get: nothing, GET: nothing })],
  ['4 as its `pathPart`', () => chain({ pathPart: 4, args: 0 }, nothing)],
  ['4 as its `name`', () => chain('a', { name: 4 }, nothing)],
])('a clash or a wrong type says %s', (text, body) => {
  expect(define(body)).toThrow(withCode('CHAINRING_BAD_DECLARATION', text));
});
