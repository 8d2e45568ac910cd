import { createHash } from 'node:crypto';
import { pino } from 'pino';
import { describe, expect, onTestFinished } from 'vitest';
import { openDatabase } from '@chainring/rest/database';
import { hashPassword } from '@chainring/session';
import { createClient } from '@chainring/test-client';
import { emptyDatabase, kinds } from '../../../packages/rest/test/database/support.js';
import { conduit } from '../src/app.js';

export { breakable, emptyDatabase } from '../../../packages/rest/test/database/support.js';

export const PASSWORD = 'plainwords';
const hash = await hashPassword(PASSWORD, { ln: 10 });

export const errors = (key, message) => ({ errors: { [key]: [message] } });
export const draft = (fields = {}) => ({
  article: { title: 'Title', description: 'About', body: 'Text', ...fields },
});
export const profileOf = (username, following = false) => ({ username, bio: null, image: null, following });

/** `call('POST /users', json, 201)` checks the status, and that the answer is JSON or an empty 204, and gives its body. */
export function caller(client, token) {
  const headers = token === undefined ? {} : { authorization: `Token ${token}` };
  return async (line, json, status = 200, more = {}) => {
    const [method, path] = line.split(' ');
    const res = await client.request(method, `/api${path}`, {
      json,
      status,
      ...more,
      headers: { ...headers, ...more.headers },
    });
    const sound =
      res.status === 204 ? res.text === '' : /^application\/json(;|$)/.test(res.headers.get('content-type'));
    if (!sound)
      throw new Error(`${line} gave ${res.status} as ${res.headers.get('content-type')}: ${res.text}`);
    return res.body;
  };
}

/** A logger that fails the test if the framework warns of the app's code, at start-up or in any request. */
function noWarnings() {
  const lines = [];
  onTestFinished(() => expect(lines.filter((line) => 'remedy' in line)).toEqual([]));
  return pino({ level: 'warn' }, { write: (line) => lines.push(JSON.parse(line)) });
}

export async function start(url) {
  const queries = [];
  const app = await conduit(url, { logger: noWarnings(), log: ({ query }) => void queries.push(query.sql) });
  onTestFinished(() => app.close());
  const client = createClient(app);
  return { app, client, queries, url, anon: caller(client), as: (token) => caller(client, token) };
}

/** An app with three users. They are stored directly, since registering costs a full password hash. */
export async function startWithUsers(url) {
  const site = await start(url);
  const { db } = await openDatabase(url);
  for (const username of ['ann', 'bob', 'cat']) {
    const user = { username, email: `${username}@example.com`, hash };
    const { id } = await db.insertInto('users').values(user).returning('id').executeTakeFirst();
    const digest = createHash('sha256').update(`v1.${username}`).digest('hex');
    await db.insertInto('tokens').values({ digest, user_id: id }).execute();
    site[username] = site.as(`v1.${username}`);
  }
  await db.destroy();
  return { ...site, post: async (by, fields) => (await by('POST /articles', draft(fields), 201)).article };
}

export function onBothDatabases(name, suite) {
  for (const { kind, skip } of kinds) {
    describe.skipIf(skip)(`${name} on ${kind}`, () =>
      suite(async () => startWithUsers(await emptyDatabase(kind)), kind),
    );
  }
}
