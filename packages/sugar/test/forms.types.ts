import { controller, createApp, Int, Str } from '@chainring/core';
import {
  c,
  captured,
  chain,
  defineController,
  definePlugin,
  forward,
  go,
  privateAction,
  report,
  res,
  stash,
} from '@chainring/sugar';
import { endPoint, pathArgs } from '@chainring/sugar/path-args';
import { args, captureArgs, chained, chainPoint, get, pathPart, put } from '@chainring/sugar/routes';
import { expectTypeOf } from 'vitest';

declare function findUser(id: string): Promise<{ name: string }>;
declare function showForm(): string;

// With no keys declared.
const root = defineController('Root', () => {
  privateAction('authenticate', () => c().user !== undefined);
  chain(() => report('debug', 'entering %s', c().action));
  chain('', () => {
    res().body = 'not found';
  });
  chain('login', {
    get: showForm,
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

const shop = defineController('Shop', { config: { open: true } }, () => {
  const item = chain('item', { id: Int }, async (id) => ({ price: id * 2 }));
  const part = chain(item, 'part', ['kind', { n: Int }], { name: 'part' }, (kind, n) => {
    expectTypeOf([kind, n] as const).toEqualTypeOf<readonly [string, number]>();
  });
  chain('tag', { name: Str }, (name) => void expectTypeOf(name).toEqualTypeOf<string>()).get('x', () => 1);
  chain('two', 2, { post: (one, other) => one.length + other.length });
  chain('page', { args: [Int] }, (page) => page.toFixed());
  chain('any', { name: 'other' }, (first, second) => first.concat(second));
  // @ts-expect-error One arg gives one parameter.
  chain('one', 1, (one: string, other: string) => one + other);
  // @ts-expect-error An Int is a number.
  chain('int', { id: Int }, (id: string) => void id);
  // @ts-expect-error Not a method.
  chain('map', { fetch: () => 1 });

  const view = chain(part, 'view', 0, () => c().uriFor(edit, { id: 1, kind: 'a', n: 2 }));
  const edit = chain(part, 'edit', 0, () => c().uriFor(view, { id: 1, kind: 'a', n: 2 }));
  // @ts-expect-error An endpoint is no parent.
  chain(view, 'below', () => 1);

  const add = privateAction('add', (one: number, other: number) => one + other);
  chain('sum', async () => {
    expectTypeOf(await forward(add, [1, 2])).toEqualTypeOf<number>();
    // @ts-expect-error The args are numbers.
    await forward(add, ['1', 2]);
    const count: number = stash('count');
    expectTypeOf(stash('count', count + 1)).toEqualTypeOf<void>();
    go(view, { id: 1 }, []);
  });
  return { item, view };
});

controller('Core', { chained: shop.handles.item }).get('price', (c) => {
  expectTypeOf(c.stash.price).toEqualTypeOf<number>();
  expectTypeOf(c.captures.id).toEqualTypeOf<number>();
  expectTypeOf(c.configOf(shop).open).toEqualTypeOf<boolean>();
  // @ts-expect-error No link hands this on.
  return c.stash.other;
});

const app = createApp({ controllers: [root, shop] });
app.uriFor(shop.handles.view, { id: 1, kind: 'a', n: 2 });
// @ts-expect-error A capture is missing.
app.uriFor(shop.handles.view, { id: 1, kind: 'a' });

const plugin = definePlugin((word: string) => chain(word, 0, () => word));

defineController('Others', () => {
  plugin.inject('hello');
  // @ts-expect-error The plugin needs its word.
  plugin.inject();

  const contact = chainPoint('_set', chained('/x'), pathPart('contact'), captureArgs({ id: Int }), (id) => ({
    n: id + 1,
  }));
  chainPoint('bare', chained(contact), captureArgs(0)).get('x', (c) => c.stash.n + c.captures.id);
  chainPoint('one', captureArgs(1), (id) => stash('id', id.trim()));
  get('', chained(contact), args(0), () => 1);
  get('plain', () => 1);
  put('', { chained: '_set', args: [Int] }, (n) => n.toFixed());
  // @ts-expect-error No args are taken.
  get('none', (one: string) => one);

  chain('book', pathArgs(1), (id) => ({ book: id.trim() })).get('x', (c) => c.stash.book.trim());
  chain('view', pathArgs([Int]), endPoint, (n) => n + 1);
  chain('list', pathPart('edition'), pathArgs(0), endPoint(), () => 1);
  chain('show', endPoint(1), (id) => id.length);
});

const book = controller('Book');
book.link('edition', pathArgs(1), (c) => ({ edition: c.args[0] }));
book.get('view', endPoint(0), () => 1);
