import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import { Ajv } from 'ajv';
import { portOf } from '../../harness/port-of.js';
import { findOrg, findUser, HOST, loadOrg, loadUser, NOTE, profile, receipt } from '../app.js';
import type { Contestant, Note, Variant } from '../app.js';
import { requestLogger } from './peer-log.js';

const PROFILE = /^\/orgs\/([^/]+)\/users\/(-?\d+)\/profile$/;
const NOTES = /^\/orgs\/([^/]+)\/users\/(-?\d+)\/notes$/;

function answer(res: ServerResponse, status: number, data: object = {}): void {
  const body = JSON.stringify(data);
  res.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
  });
  res.end(body);
}

const showProfile: RequestListener = (req, res) => {
  const path = req.method === 'GET' ? PROFILE.exec(req.url!) : null;
  const org = path && findOrg(path[1]!);
  const user = org && findUser(org, Number(path[2]));
  if (user) answer(res, 200, profile(org, user));
  else answer(res, 404);
};

const LISTENERS: Record<Variant, () => RequestListener> = {
  sync: () => showProfile,

  async: () => async (req, res) => {
    const path = req.method === 'GET' ? PROFILE.exec(req.url!) : null;
    const org = path && (await loadOrg(path[1]!));
    const user = org && (await loadUser(org, Number(path[2])));
    if (user) answer(res, 200, profile(org, user));
    else answer(res, 404);
  },

  logged() {
    const log = requestLogger();
    return (req, res) => {
      log(req, res);
      showProfile(req, res);
    };
  },

  post() {
    const isNote = new Ajv().compile<Note>(NOTE);
    return (req, res) => {
      const path = req.method === 'POST' ? NOTES.exec(req.url!) : null;
      const org = path && findOrg(path[1]!);
      const user = org && findUser(org, Number(path[2]));
      if (!user) return answer(res, 404);
      const chunks: Buffer[] = [];
      req.on('data', (chunk: Buffer) => chunks.push(chunk));
      req.on('end', () => {
        let note: unknown;
        try {
          note = JSON.parse(Buffer.concat(chunks).toString());
        } catch {
          return answer(res, 400);
        }
        if (isNote(note)) answer(res, 200, receipt(org, user, note));
        else answer(res, 400);
      });
    };
  },
};

export const start: Contestant = (variant) => portOf(createServer(LISTENERS[variant]()).listen(0, HOST));
