// A small app that touches every entry point of an installed `chainring`. If all is well, it prints the name of the
// file in which its actions say that they are declared, and exits with 0.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { ChainringError, controller, createApp, file, Int } from 'chainring';
import * as dispatcher from 'chainring/dispatcher';
import { openApi } from 'chainring/rest';
import { requireUser, sessions } from 'chainring/session';
import { chain, defineController, res, session } from 'chainring/sugar';
import { pathArgs } from 'chainring/sugar/path-args';
import { chainPoint } from 'chainring/sugar/routes';
import { createClient } from 'chainring/test-client';

declare module 'chainring' {
  interface AppTypes {
    models: { names: Map<number, string> };
    session: { seen: string };
  }
}

const users = controller('User');
const user = users.link('object', { pathPart: 'user', captureArgs: { id: Int } }, (c) => ({
  name: c.model('names').get(c.captures.id) ?? c.notFound(),
}));
const view = user.get('view', (c) => {
  c.session.set('seen', c.stash.name);
  // @ts-expect-error the session's keys are typed
  c.session.get('unheard of');
  // @ts-expect-error no link provides it
  return c.stash.missing ?? c.stash.name.toUpperCase();
});
const sweet = defineController('Sweet', () => {
  chain(() => {});
  chain('seen', () => void (res().body = session('seen')));
});

const app = createApp({
  controllers: [users, sweet],
  models: { names: new Map([[7, 'Ada']]) },
  plugins: [sessions()],
  logger: false,
});
const { url } = await app.listen({ port: 0, tables: false });
const client = createClient(url, { app });
assert.equal((await client.get(view, { captures: { id: 7 } })).text, 'ADA');
assert.equal((await client.get('/sweet/seen')).text, 'Ada');
await client.close();
await app.close();

assert.ok('/user/{id}/view' in openApi(app, { title: 'Installed', version: '1' }).paths);
for (const [{ source }, declaration] of [
  [view, /user\.get\(.view/],
  [app.action('/sweet/seen'), /chain\(.seen/],
] as const) {
  assert.match(source, /^app\.[jt]s:\d+$/);
  const [name, line] = source.split(':');
  assert.match(readFileSync(name, 'utf8').split('\n')[Number(line) - 1], declaration);
}
console.log(view.source.split(':')[0]);
assert.equal(dispatcher.ChainringError, ChainringError, 'one copy of each package');
assert.deepEqual([typeof pathArgs, typeof chainPoint], ['function', 'function']);

// With `declaration: true`, an app must be able to name the types of all that it exports.
export const signedIn = requireUser(controller('Account'));
export const unnamed = signedIn.link('unnamed', { captureArgs: 1 });
export const download = () => file('app.js');
export { app, sweet, user, users, view };
