// Two library processes behind nginx, on a PostgreSQL and a Redis of their own. The tests share them, in order.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@chainring/test-client';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually, freePorts, launchLibrary, launchNginx, launchRedis, makePostgres } from './processes.js';

const EMAIL = 'librarian@central.example';
/** A request that takes longer than this fails its test. */
const PROMPT_MS = 5000;

describe.runIf(process.env.REQUIRE_SERVICES)('several servers', { timeout: 240_000 }, () => {
  let folder, postgres, redis, redisPort, nginx, site, ports, password;
  let libraries = [];

  const start = (PORT) =>
    launchLibrary({
      NODE_ENV: 'production',
      PORT,
      DATABASE_URL: postgres.url,
      REDIS_URL: `redis://127.0.0.1:${redisPort}`,
      TRUST_PROXY: 'loopback',
    });
  const direct = (index, options?) => createClient(`http://127.0.0.1:${ports[index]}`, options);
  const ready = (index) => eventually(() => direct(index).get('/readyz'));
  /** Which process answered: nginx lists those that it tried. */
  const servedBy = ({ headers }) => ports.indexOf(Number(headers.get('x-upstream').split(':').at(-1)));

  async function startRedis() {
    redis = launchRedis(folder, redisPort);
    await redis.printed(/Ready to accept/);
  }

  async function connect() {
    const client = new pg.Client(postgres.url);
    await client.on('error', () => undefined).connect();
    onTestFinished(() => client.end());
    return client;
  }

  async function signIn(client) {
    await client.post('/central/login', { form: { email: EMAIL, password }, status: 303 });
    return client;
  }

  /** Eight clients that read and write through nginx without a pause, until `stop` or their 20,000th round. */
  function load(client, label) {
    const answers = [];
    let running = true;
    const loops = Array.from({ length: 8 }, async (_, loop) => {
      for (let round = 0; running && round < 20_000; round++) {
        const json = { title: `${label} ${loop}.${round}`, author: 'Load' };
        const answer = await (
          (loop + round) % 3 === 0
            ? client.request('GET', '/central/books/1/editions/1')
            : client.request('POST', '/central/api/books', { json })
        ).catch((error) => ({ status: error.message }));
        const by = answer.headers && servedBy(answer);
        answers.push({ status: answer.status, by, id: answer.body?.id, title: json.title });
      }
    });
    const stop = async () => ((running = false), await Promise.all(loops), answers);
    onTestFinished(stop);
    return {
      stop,
      /** Waits until that process has acknowledged 20 more writes. */
      writesOn(index) {
        const from = answers.length;
        return eventually(
          () => answers.slice(from).filter(({ status, by }) => status === 201 && by === index)[19],
        );
      },
    };
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'library-servers-'));
    let postgresPort, nginxPort;
    [postgresPort, redisPort, nginxPort, ...ports] = await freePorts(5);
    site = `http://127.0.0.1:${nginxPort}`;
    postgres = await makePostgres(folder, postgresPort);
    await postgres.start();
    await startRedis();
    nginx = launchNginx(folder, nginxPort, ports);
    await eventually(() => createClient(site).get('/', { status: 502 }));
  }, 180_000);

  afterAll(async () => {
    await Promise.all([...libraries, redis].map((program) => program?.stop('SIGKILL')));
    await nginx?.stop();
    await postgres?.stop().finally(() => rmSync(folder, { recursive: true }));
  });

  test('two processes that start at once migrate the database once', async () => {
    // An uncommitted table of the same name stalls the first migration, until both processes are waiting.
    const [blocker, watcher] = [await connect(), await connect()];
    await blocker.query('BEGIN; CREATE TABLE branches ()');
    libraries = ports.map(start);
    const waiting = 'select from pg_locks where not granted';
    await eventually(async () => (await watcher.query(waiting)).rowCount === 2);
    await blocker.query('ROLLBACK');
    await Promise.all(libraries.map((library) => library.url()));
    await Promise.all([ready(0), ready(1)]);

    expect(postgres.log().match(/create table branches/g)).toHaveLength(1);
    const { rows } = await watcher.query('select version from chainring_migrations order by 1');
    expect(rows).toEqual([{ version: 1 }, { version: 2 }]);
    expect((await watcher.query('select from members')).rowCount).toBe(6);
    const seeders = libraries.filter(({ output }) => output.includes('Sample data was added'));
    expect(seeders).toHaveLength(1);
    password = await seeders[0].password(EMAIL);
  });

  test('a login on one is a login on the other, and so is a logout', async () => {
    const cookie = `session=${(await signIn(direct(0))).cookies.get('session')}`;
    const [first, second] = [0, 1].map((index) => direct(index, { headers: { cookie } }));
    expect((await second.get('/central/desk')).text).toContain('Welcome back');

    const proxied = createClient(site, { headers: { cookie } });
    const answers = [await proxied.get('/central/desk'), await proxied.get('/central/desk')];
    expect(answers.map(servedBy).sort()).toEqual([0, 1]);

    await second.post('/central/logout', { status: 303 });
    await first.get('/central/desk', { status: 401 });
  });

  test('a cover that one took is served by both', async () => {
    const librarian = await signIn(createClient(site));
    // A GIF's header, in a file larger than nginx takes by default.
    const image = Buffer.concat([Buffer.from('GIF89a\x01\0\x01\0'), Buffer.alloc(1_500_000, 7)]);
    const { text } = await librarian.post('/central/books/1/cover', {
      form: { cover: new File([image], 'cover.gif') },
      headers: { origin: site, 'x-forwarded-prefix': '/forged', 'x-forwarded-host': 'other.example' },
      follow: true,
    });
    const [path] = /\/central\/books\/1\/cover\/\w+/.exec(text);
    expect(text).not.toContain('/forged');
    for (const index of [0, 1]) expect(image.equals((await direct(index).get(path)).bytes)).toBe(true);
  });

  test('a rolling restart under load fails no request', async () => {
    const traffic = load(await signIn(createClient(site)), 'Rolling');
    for (const index of [0, 1]) {
      await traffic.writesOn(index);
      expect(await libraries[index].stop('SIGTERM')).toBe(0);
      libraries[index] = start(ports[index]);
      await ready(index);
    }
    await traffic.writesOn(1);
    const answers = await traffic.stop();
    expect(answers.filter(({ status }) => status !== 200 && status !== 201)).toEqual([]);

    // Nor was any write done twice.
    const { rowCount } = await (await connect()).query("select from books where title like 'Rolling %'");
    expect(rowCount).toBe(answers.filter(({ status }) => status === 201).length);
  });

  test('after kill -9 during writes, every acknowledged write is there', async () => {
    const traffic = load(await signIn(createClient(site)), 'Killed');
    await traffic.writesOn(0);
    await libraries[0].stop('SIGKILL');
    await traffic.writesOn(1);
    const answers = await traffic.stop();
    libraries[0] = start(ports[0]);
    await ready(0);

    const { rows } = await (await connect()).query("select id, title from books where title like 'Killed %'");
    const stored = new Map(rows.map(({ id, title }) => [Number(id), title]));
    expect(answers.filter(({ status, id, title }) => status === 201 && stored.get(id) !== title)).toEqual([]);
    // Only the writes that the process held when it died may fail: one for each client.
    expect(answers.filter(({ status }) => status !== 200 && status !== 201).length).toBeLessThanOrEqual(8);
  });

  test.for([
    ['PostgreSQL is stopped', () => postgres.stop(), () => postgres.start(), 503],
    ['Redis is stopped', () => redis.stop(), startRedis, 200],
    ['Redis hangs', () => redis.freeze(), () => redis.signal('SIGCONT'), 200],
  ])('while %s, what needs it gets a prompt 503, and the app recovers', async ([, fail, mend, anonymous]) => {
    const librarian = await signIn(createClient(site));
    const prompt = { timeoutMs: PROMPT_MS, status: 503 };
    const json = { title: 'After the outage', author: 'Load' };
    await fail();
    try {
      await Promise.all([
        librarian.post('/central/api/books', { json, ...prompt }),
        librarian.get('/central/desk', { headers: { accept: 'text/html' }, ...prompt }).then(({ text }) => {
          expect(text).toContain('Back in a moment');
        }),
        ...[0, 1].flatMap((index) => [
          direct(index).post('/central/login', { form: { email: EMAIL, password }, ...prompt }),
          direct(index).get('/readyz', prompt),
          direct(index).get('/central/books', { ...prompt, status: anonymous }),
          direct(index).get('/healthz'),
          direct(index).get('/assets/site.css'),
        ]),
      ]);
    } finally {
      await mend();
    }
    await Promise.all([ready(0), ready(1)]);
    const write = () => librarian.post('/central/api/books', { json });
    expect([await write(), await write()].map(servedBy).sort()).toEqual([0, 1]);
  });

  test('the processes share one rate limit', async () => {
    // They trust loopback, so this stands for a client that nginx has named, and has a budget of its own.
    const headers = { 'x-forwarded-for': '192.0.2.7' };
    const attempt = (n, status) => direct(n % 2).post('/central/login', { form: {}, headers, status });
    for (let n = 0; n < 30; n++) await attempt(n, 422);
    for (const n of [0, 1]) await attempt(n, 429);

    // Through nginx a client cannot choose its address.
    await createClient(site).post('/central/login', { form: {}, headers, status: 422 });
  });
});
