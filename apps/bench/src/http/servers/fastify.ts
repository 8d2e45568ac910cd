import Fastify, { LogController, type FastifyReply, type FastifyRequest } from 'fastify';
import { portOf } from '../../harness/port-of.js';
import { findOrg, findUser, HOST, loadOrg, loadUser, NOTE, profile, receipt, toId } from '../app.js';
import type { Contestant, Note, Org, User } from '../app.js';
import { batched } from './peer-log.js';

declare module 'fastify' {
  interface FastifyRequest {
    org: Org | undefined;
    user: User | undefined;
  }
}

interface Route {
  Params: { slug: string; id: string };
  Body: Note;
}
type Hook = (request: FastifyRequest<Route>, reply: FastifyReply, done: () => void) => void;
type AsyncHook = (request: FastifyRequest<Route>, reply: FastifyReply) => Promise<unknown>;

// Hooks that take a callback make no promise.
const HOOKS: Hook[] = [
  (request, reply, done) => {
    request.org = findOrg(request.params.slug);
    if (request.org) done();
    else reply.callNotFound();
  },
  (request, reply, done) => {
    request.user = findUser(request.org!, toId(request.params.id));
    if (request.user) done();
    else reply.callNotFound();
  },
];
const ASYNC_HOOKS: AsyncHook[] = [
  async (request, reply) => {
    request.org = await loadOrg(request.params.slug);
    if (!request.org) return reply.code(404).send();
  },
  async (request, reply) => {
    request.user = await loadUser(request.org!, toId(request.params.id));
    if (!request.user) return reply.code(404).send();
  },
];

/** With a schema for the answer, Fastify compiles a serialiser. */
function response(more: object): object {
  return {
    200: { type: 'object', properties: { org: { type: 'string' }, id: { type: 'integer' }, ...more } },
  };
}

export const start: Contestant = async (variant) => {
  // Left to itself Fastify logs two lines for a request, where Chainring logs one.
  const logging = {
    logger: { stream: batched() },
    logController: new LogController({ disableRequestLogging: true }),
  };
  const app = Fastify(variant === 'logged' ? logging : {});
  app.decorateRequest('org');
  app.decorateRequest('user');
  if (variant === 'logged') {
    app.addHook('onResponse', ({ log, method, url: path }, reply, done) => {
      const ms = Math.round(reply.elapsedTime * 100) / 100;
      log.info({ method, path, action: 'profile', status: reply.statusCode, ms }, 'request');
      done();
    });
  }

  const url = '/orgs/:slug/users/:id/profile';
  const schema = { response: response({ name: { type: 'string' } }) };
  if (variant === 'async') {
    app.get<Route>(url, { schema, onRequest: ASYNC_HOOKS }, async ({ org, user }) => profile(org!, user!));
  } else {
    app.get<Route>(url, { schema, onRequest: HOOKS }, ({ org, user }) => profile(org!, user!));
  }
  const notes = { body: NOTE, response: response({ title: { type: 'string' }, stars: { type: 'integer' } }) };
  app.post<Route>('/orgs/:slug/users/:id/notes', { schema: notes, onRequest: HOOKS }, ({ org, user, body }) =>
    receipt(org!, user!, body),
  );

  await app.listen({ port: 0, host: HOST });
  return portOf(app.server);
};
