import express from 'express';
import { portOf } from '../../harness/port-of.js';
import { findOrg, findUser, HOST, profile, toId, type Contestant } from '../app.js';

/** The `sync` variant alone. */
export const start: Contestant = () => {
  // Both are work that no other contestant does.
  const app = express().disable('etag').disable('x-powered-by');
  app.get(
    '/orgs/:slug/users/:id/profile',
    (req, res, next) => {
      res.locals['org'] = findOrg(req.params.slug);
      return res.locals['org'] ? next() : res.sendStatus(404);
    },
    (req, res, next) => {
      res.locals['user'] = findUser(res.locals['org'], toId(req.params.id));
      return res.locals['user'] ? next() : res.sendStatus(404);
    },
    (_req, res) => res.json(profile(res.locals['org'], res.locals['user'])),
  );
  return portOf(app.listen(0, HOST));
};
