import { Elysia } from 'elysia';
import { findOrg, findUser, profile, toId } from '../http/app.js';

export function build(): { fetch(request: Request): Response | Promise<Response> } {
  return new Elysia()
    .derive(({ params, status }) => {
      const org = findOrg(params['slug']!);
      return org === undefined ? status(404) : { org };
    })
    .derive(({ org, params, status }) => {
      const user = findUser(org, toId(params['id']!));
      return user === undefined ? status(404) : { user };
    })
    .get('/orgs/:slug/users/:id/profile', ({ org, user }) => profile(org, user))
    .compile();
}
