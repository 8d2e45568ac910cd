import { createClient } from '@chainring/test-client';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { emptyDatabase } from '../../../packages/rest/test/database/support.js';
import { openLibrary } from '../src/app.js';
import { addSampleData } from '../src/data/sample-data.js';

export { emptyDatabase, kinds } from '../../../packages/rest/test/database/support.js';

export const PASSWORD = 'open-sesame';
/** In the sample data: Pride and Prejudice, whose hardback has one copy. */
export const BOOK = '/central/books/1';
export const LAST_COPY = `${BOOK}/editions/2`;
/** One green pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M/wHwAEBgIApD5fRAAAAABJRU5ErkJggg==',
  'base64',
);

/** A logger that fails the test if the framework warns of the app's code, at start-up or in any request. */
function noWarnings() {
  const lines = [];
  onTestFinished(() => expect(lines.filter((line) => 'remedy' in line)).toEqual([]));
  return pino({ level: 'warn' }, { write: (line) => lines.push(JSON.parse(line)) });
}

/** A library that lasts for the test. An empty database gets the sample data. */
export async function library(kind, databaseUrl?) {
  const { app, db } = await openLibrary({
    databaseUrl: databaseUrl ?? (await emptyDatabase(kind)),
    logger: noWarnings(),
  });
  onTestFinished(() => app.close());
  await addSampleData(db, PASSWORD);

  /** A browser that follows redirects, so a POST is checked for the status of the page that it ends on. */
  const visitor = (options?) =>
    createClient(app, { headers: { accept: 'text/html' }, follow: true, ...options });

  async function signIn(who, branch = 'central') {
    const client = visitor();
    await client.post(`/${branch}/login`, {
      form: { email: `${who}@${branch}.example`, password: PASSWORD },
    });
    return client;
  }

  async function signUp(name, branch = 'central') {
    const client = visitor();
    const form = { name, email: `${name}@${branch}.example`, password: PASSWORD };
    await client.post(`/${branch}/signup`, { form });
    return client;
  }

  return { app, db, visitor, signIn, signUp };
}

/** The error beside each field of a page. */
export const errorsOf = ({ text }) =>
  Object.fromEntries([...text.matchAll(/id="(\w+)-error">([^<]*)/g)].map(([, name, error]) => [name, error]));

/** The titles on a page's shelf. */
export const titlesOf = ({ text }) =>
  [...text.matchAll(/<a href="\/[\w-]+\/books\/\d+">([^<]*)/g)].map(([, title]) => title);
