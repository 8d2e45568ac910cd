import { createClient } from '@chainring/test-client';
import { expect, onTestFinished, test } from 'vitest';
import { launchLibrary } from './processes.js';
import { emptyDatabase, LAST_COPY, PASSWORD } from './support.js';

const email = 'librarian@central.example';

function start(env) {
  const library = launchLibrary({ PORT: '0', ...env });
  onTestFinished(() => library.stop());
  return library;
}

test(
  'the first start prints the tables and the logins, and the next keeps the data',
  { timeout: 180_000 },
  async () => {
    const DATABASE_URL = await emptyDatabase('SQLite');
    const first = start({ DATABASE_URL });
    const before = createClient(await first.url(), { follow: true });
    await before.post('/central/login', { form: { email, password: await first.password(email) } });
    await before.post(`${LAST_COPY}/borrow`);
    expect(await first.url()).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect(first.output).toContain('/{Slug}/books/{Int}/editions/{Int}');
    expect(first.output).not.toMatch(/"level":[456]0/);
    await first.stop('SIGKILL');

    const second = start({ DATABASE_URL });
    const headers = { cookie: `session=${before.cookies.get('session')}` };
    const { text } = await createClient(await second.url()).get('/central/loans', { headers });
    expect(text).toContain('Pride and Prejudice');
    expect(await second.stop()).toBe(0);
    expect(second.output).not.toContain('password:');
  },
);

test(
  'in production every password is random, and workers print them once',
  { timeout: 180_000 },
  async () => {
    const library = start({
      DATABASE_URL: await emptyDatabase('SQLite'),
      NODE_ENV: 'production',
      WORKERS: '2',
    });
    const client = createClient(await library.url());
    await client.post('/central/login', { form: { email, password: PASSWORD }, status: 422 });
    await client.post('/central/login', {
      form: { email, password: await library.password(email) },
      status: 303,
    });
    for (let n = 0; n < 6; n++) await client.get('/central/desk');
    expect(await library.stop()).toBe(0);

    const passwords = library.output.match(/password: \S{20}\n/g);
    expect([passwords.length, new Set(passwords).size]).toEqual([6, 6]);
    const servers = library.output.match(/"pid":\d+(?=.*"path":"\/central\/desk")/g);
    expect(new Set(servers).size).toBe(2);
  },
);
