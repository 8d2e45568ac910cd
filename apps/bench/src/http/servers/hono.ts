import type { HttpBindings } from '@hono/node-server';
import { Ajv } from 'ajv';
import { Hono } from 'hono';
import { portOf } from '../../harness/port-of.js';
import { findOrg, findUser, HOST, loadOrg, loadUser, NOTE, profile, receipt, toId } from '../app.js';
import type { Contestant, Note, Org, User, Variant } from '../app.js';
import { requestLogger } from './peer-log.js';

type Env = { Bindings: HttpBindings; Variables: { org: Org; user: User } };

export function build(variant: Variant): Hono<Env> {
  const app = new Hono<Env>();
  if (variant === 'logged') {
    const log = requestLogger();
    app.use((c, next) => {
      log(c.env.incoming, c.env.outgoing);
      return next();
    });
  }

  // Hono's middleware is always asynchronous.
  const awaits = variant === 'async';
  app.use('/orgs/:slug/*', async (c, next) => {
    const slug = c.req.param('slug');
    const org = awaits ? await loadOrg(slug) : findOrg(slug);
    if (org === undefined) return c.notFound();
    c.set('org', org);
    await next();
  });
  app.use('/orgs/:slug/users/:id/*', async (c, next) => {
    const id = toId(c.req.param('id'));
    const user = awaits ? await loadUser(c.get('org'), id) : findUser(c.get('org'), id);
    if (user === undefined) return c.notFound();
    c.set('user', user);
    await next();
  });

  const url = '/orgs/:slug/users/:id/profile';
  if (awaits) app.get(url, async (c) => c.json(profile(c.get('org'), c.get('user'))));
  else app.get(url, (c) => c.json(profile(c.get('org'), c.get('user'))));

  const isNote = new Ajv().compile<Note>(NOTE);
  app.post('/orgs/:slug/users/:id/notes', async (c) => {
    const note: unknown = await c.req.json().catch(() => undefined);
    return isNote(note) ? c.json(receipt(c.get('org'), c.get('user'), note)) : c.json({}, 400);
  });
  return app;
}

export const start: Contestant = async (variant) => {
  // Imported here, since `serve` replaces the global `Response`, which the `fetch` suite measures.
  const { serve } = await import('@hono/node-server');
  return portOf(serve({ fetch: build(variant).fetch, port: 0, hostname: HOST }));
};
