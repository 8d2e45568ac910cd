import { controller, createApp, Int, oneOf, Str, type Context, type Parent } from '@chainring/core';
import { expectTypeOf } from 'vitest';

interface User {
  id: number;
  name: string;
}
declare function findUser(key: number | string): Promise<User | undefined>;

declare module '@chainring/core' {
  interface AppTypes {
    user: User;
    models: { users: Map<number, User> };
  }
}

const root = controller('Root');
const signedIn = root.link('signedIn', { pathPart: '' }, (c) => ({ me: c.user ?? c.fail(401) }));
const users = controller('User', { chained: signedIn, config: { pageSize: 10 } });
const user = users.link('object', { pathPart: 'user', captureArgs: { id: Int } }, async (c) => ({
  user: (await findUser(c.captures.id)) ?? c.notFound(),
}));

// What links hand on.
const view = user.get('view', (c) => {
  expectTypeOf(c.stash.me).toEqualTypeOf<User>();
  expectTypeOf(c.stash.user).toEqualTypeOf<User>();
  expectTypeOf(c.captures.id).toEqualTypeOf<number>();
  expectTypeOf(c.model('users')).toEqualTypeOf<Map<number, User>>();
  expectTypeOf(c.configOf(users).pageSize).toEqualTypeOf<number>();
  // @ts-expect-error no such model
  c.model('posts');
  // @ts-expect-error no ancestor provides it
  return c.stash.post;
});
const posts = user.get('posts', { args: [Int, oneOf('new', 'old'), /x+/] }, (c) => {
  expectTypeOf(c.args).toEqualTypeOf<[number, 'new' | 'old', string]>();
});
user.get('one', { args: 1 }, (c) => expectTypeOf(c.args).toEqualTypeOf<[string]>());
user.endpoint('index', { put: (c) => c.stash.user.name, delete: (c) => c.stash.me.id });
user.endpoint('more', { args: 'any' }, { get: (c) => c.args.join(), default: (c) => c.stash.user });
// @ts-expect-error a verb takes no method map
user.get('mapped', { get: () => 1 });
// @ts-expect-error a misspelt attribute
user.get('typo', { pathpart: 'x' }, () => 1);

const post = user.link('post', { captureArgs: { slug: Str } }, (c) => ({ post: c.captures.slug }));
const postView = post.get('view', (c) => c.stash.post);
// @ts-expect-error a sibling's key
user.link('album', () => ({ album: 1 })).get('view', (c) => c.stash.post);

// A link that may go on without its keys gives optional ones; one that refuses does not.
root
  .link('maybe', (c) => (c.user ? { me: c.user } : undefined))
  .get('x', (c) => expectTypeOf(c.stash.me).toEqualTypeOf<User | undefined>());
root
  .link('surely', (c) => (c.user ? { me: c.user } : c.req.method === 'GET' && new Response('no')))
  .get('x', (c) => expectTypeOf(c.stash.me).toEqualTypeOf<User>());

// A key is overwritten only with a compatible type.
user.link('same', (c) => ({ user: { ...c.stash.user, admin: true } })).get('x', (c) => c.stash.user.admin);
// @ts-expect-error a string is no user
user.link('clash', () => ({ user: 'text' }));
// @ts-expect-error a string is no user
user.link('clash', { pathPart: '' }, async () => ({ user: 'text' }));
// @ts-expect-error part of a user is no user
user.link('clash', () => ({ user: { id: 1 } }));
// @ts-expect-error a string is no user
root.link('clash', { chained: user }, () => ({ user: 'text' }));
root
  .link('fine', { chained: user }, (c) => ({ name: c.stash.user.name }))
  .get('x', (c) => c.stash.name + c.stash.me.id);
root.link('bare', { chained: user }).get('x', (c) => c.stash.user);
root.link('named', { chained: '/somewhere' }, () => ({ a: 1 })).get('x', (c) => c.stash.a);

// `chained` on one action replaces its parent in the types too.
// @ts-expect-error the action has left the link that provides it
users.get('open', { chained: '/' }, (c) => c.stash.me);
root.get('moved', { chained: user }, (c) => c.stash.user.name + c.captures.id);

// Hooks see every key as optional.
users.end((c) => {
  expectTypeOf(c.stash.me).toEqualTypeOf<User | undefined>();
  expectTypeOf(c.stash['anything']).toEqualTypeOf<unknown>();
});
// @ts-expect-error an auto must say yes or no
users.auto(() => {});

// uriFor.
const other = controller('Group').link('object', { captureArgs: { id: Int } });
const home = root.get('index', (c) => {
  c.uriFor(view, { id: 7 });
  c.uriFor(view, [7]);
  c.uriFor(posts, { id: 7 }, { args: [2, 'new', 'x'], query: { a: 1 }, fragment: 'top' });
  c.uriFor(home);
  c.uriFor(home, {}, { query: { a: 1 } });
  c.uriFor('/user/object/view', { id: 7 });
  // @ts-expect-error the capture is missing
  c.uriFor(view);
  // @ts-expect-error the capture is missing
  c.uriFor(view, {});
  // @ts-expect-error the capture is mistyped
  c.uriFor(view, { id: '7' });
  // @ts-expect-error the capture is mistyped
  c.uriFor(view, ['7']);
  // @ts-expect-error an arg is mistyped
  c.uriFor(posts, { id: 7 }, { args: ['2', 'new', 'x'] });
  // @ts-expect-error a link has no URL
  c.uriFor(user, { id: 7 });
});
user.get('links', (c) => {
  c.uriFor(view);
  c.uriFor(view, { id: 8 });
  c.uriFor(postView, { slug: 'a' });
  // @ts-expect-error only the shared link's capture is filled in
  c.uriFor(postView);
  // @ts-expect-error the capture is misspelt
  c.uriFor(view, { di: 8 });
});
other.get('view', (c) => {
  c.uriFor(view, { id: c.captures.id });
  // @ts-expect-error the same name, but another link's
  c.uriFor(view);
  // @ts-expect-error the same name, but another link's
  c.uriFor(view, {});
});
const app = createApp({ controllers: [root, users], models: { users: new Map() } });
app.uriFor(view, { id: 1 });
app.uriFor(home);
// @ts-expect-error the capture is missing
app.uriFor(view);

// Two endpoints link to each other with no annotation.
const ping = user.get('ping', (c) => c.uriFor(pong));
const pong = user.get('pong', { pathPart: 'p' }, (c) => ({ back: c.uriFor(ping), self: c.uriFor(pong) }));
const left = user.endpoint('left', { get: (c) => c.uriFor(right) });
const right = user.endpoint('right', { args: 0 }, { get: async (c) => c.uriFor(left) });

// Jumps.
const greet = root.private('greet', (c: Context<{ user: User }>) => `Hello, ${c.stash.user.name}`);
const add = root.private('add', (c: Context<object, object, [number, number]>) => c.args[0] + c.args[1]);
user.get('jumps', async (c) => {
  expectTypeOf(await c.forward(greet)).toEqualTypeOf<string>();
  await c.forward(view);
  await c.forward('anything', [1]);
  await c.visit(view);
  await c.visit(postView, { slug: 'a' });
  await c.visit(postView, ['7', 'a']);
  // @ts-expect-error nothing has loaded the post
  await c.forward(postView);
  // @ts-expect-error the args are mistyped
  await c.forward(add, ['1', 2]);
  return c.detach();
});
root.get('unmet', async (c) => {
  // @ts-expect-error nothing has loaded the user
  await c.forward(greet);
  // @ts-expect-error nothing has loaded the user
  if (Math.random()) c.detach(view);
  // @ts-expect-error the capture is missing
  await c.visit(view);
  c.go(view, { id: 1 });
});

// Modifiers.
user.before((c) => c.stash.me.id === c.captures.id).after((c) => ({ user: c.stash.user }));
// @ts-expect-error the link has not run yet
user.before((c) => c.stash.user.id > 0);
// @ts-expect-error a string is no user
user.after(() => ({ user: 'text' }));
view.before((c) => c.stash.user.id > 0).around((_c, next) => next());
root
  .link('transaction')
  .around<{ trx: symbol }>((_c, next) => next({ trx: Symbol() }))
  .get('x', (c) => expectTypeOf(c.stash.trx).toEqualTypeOf<symbol>());
// @ts-expect-error the promised key is not handed on
root.link('transaction').around<{ trx: symbol }>((_c, next) => next());

// Pieces say what they need.
function editable<Captures>(parent: Parent<{ user: User }, Captures>) {
  const show = parent.get('view', (c) => c.stash.user);
  const edit = parent.post('edit', (c) => c.redirect(c.uriFor(show)));
  return { show, edit };
}
const piece = editable(user);
app.uriFor(piece.show, { id: 1 });
// @ts-expect-error each copy has its own captures
app.uriFor(piece.show, { name: 'a' });
// @ts-expect-error this parent has no user
editable(signedIn);

function plain(parent: Parent<{ me: User }>) {
  return parent.get('me', (c) => c.stash.me);
}
plain(users);
plain(post);
// @ts-expect-error the user may be absent
plain(root.link('perhaps', (c) => ({ me: c.user })));

function audited<Stash extends { me: User }, Captures>(parent: Parent<Stash, Captures>) {
  return parent.link('audit', { pathPart: '' }, (c) => ({ auditor: c.stash.me.name }));
}
audited(post).get('log', (c) => c.stash.auditor + c.stash.post + c.captures.slug);

function listed<Stash extends { me: User }, Captures>(
  parent: Parent<Stash, Captures>,
  of: (stash: Stash) => string[],
) {
  const list = parent.link('list', (c) => ({ list: of(c.stash) }));
  return list.get('index', (c) => c.stash.list.length + c.stash.me.id);
}
listed(post, (stash) => [stash.post]);

// A function of a context says what it needs, too.
const nameOf = (c: Context<{ user: User }>): string => c.stash.user.name;
user.get('name', nameOf);
createApp({ controllers: [], onError: (_error, c) => c.redirect(c.uriFor(home)) });
root.private('away', (c: Context) => c.redirect(c.uriFor(home)));
// @ts-expect-error this parent has no user
signedIn.get('name', nameOf);

root.get('matched', { regex: /^foo\/(?<id>\d+)$/ }, (c) => {
  expectTypeOf(c.captures['id']).toEqualTypeOf<string | undefined>();
});

// Nothing about an action is inferred from its handler's parameter.
user.link('guard', { pathPart: '' }, (c) => {
  expectTypeOf(c.args).toEqualTypeOf<[]>();
  return { owner: c.stash.user.id === c.captures.id };
});
user
  .link('annotated', { pathPart: '' }, (c: Context<{ user: User }>) => ({ n: c.stash.user.id }))
  .get('x', (c) => {
    expectTypeOf(c.captures.id + c.stash.n).toEqualTypeOf<number>();
    c.uriFor(view);
  });
app.uriFor(user.get('annotated', { pathPart: 'a' }, nameOf), { id: 1 });
post.post('deep', { pathPart: 'a' }, (c) => expectTypeOf(c.args).toEqualTypeOf<[]>());
post.endpoint('deep', { pathPart: 'a' }, { get: nameOf, post: (c) => c.captures.slug + c.stash.post });
// @ts-expect-error the handler cannot claim captures that the chain lacks
root.get('claims', { pathPart: 'a' }, (c: Context<object, { id: number }>) => c.captures.id);
// @ts-expect-error the handler cannot claim a body that no schema checks
root.post('claims', { pathPart: 'a' }, (c: Context<object, object, [], { id: number }>) => c.body.id);
// @ts-expect-error the handler cannot claim captures that the link does not take
root.link('claims', { pathPart: 'a' }, (c: Context<object, { id: number }>) => ({ n: c.captures.id }));
