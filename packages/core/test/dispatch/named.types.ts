// The types that an app names when it moves a function out of the call that takes it.
import { controller, createApp, mount } from 'chainring';
import type { Context, Next, NodeHandler, OnStart, RequestContext, Routing, Verdict } from 'chainring';

const root = controller('Root');
const user = root.link('user', (c) => ({ name: c.req.path }));
const view = user.get('view', (c) => c.stash.name);

const wrap = (_c: Context, next: Next<unknown>) => next();
user.around(wrap);
view.around(wrap);

function rename(c: Context<{ name: string }>, next: Next<{ name: string }>) {
  // @ts-expect-error a key keeps its type
  void next({ name: 1 });
  return next({ name: c.stash.name.trim() });
}
view.around(rename);

function withTenant(_c: Context, next: Next<unknown, { tenant: number }>) {
  // @ts-expect-error the added keys must be given
  void next();
  return next({ tenant: 1 });
}
user.around(withTenant).get('tenant', (c) => c.stash.tenant.toFixed());

const open = (c: RequestContext): Verdict => c.req.method === 'GET';
// @ts-expect-error a status is no verdict
export const refuse = (): Verdict => 403;
root.begin(open);
view.before(open);

const audit: OnStart = (action, _app, warn) => {
  warn({ code: 'APP_UNAUDITED', message: action.privatePath, remedy: 'Audit it.' });
  // @ts-expect-error a warning has a code and a remedy
  warn({ message: action.privatePath });
};
view.onStart(audit);

const legacy: NodeHandler = (incoming, outgoing, next) => {
  // @ts-expect-error it is Node's request, not a web one
  void incoming.json();
  return incoming.url === '/' ? outgoing.end() : next();
};

const app = createApp({
  controllers: [root],
  plugins: [mount('/old', legacy), { name: 'open', onRequest: open, onMatch: open }],
});

function served(routing: Routing) {
  // @ts-expect-error only a match has one
  void routing.endpoint;
  return routing.kind === 'match' ? routing.endpoint.privatePath : undefined;
}
served(app.route('GET', '/user/view'));
