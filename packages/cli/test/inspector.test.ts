import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { inspector } from '@chainring/cli';
import { cors, Int, mount } from '@chainring/core';
import { createClient } from '@chainring/test-client';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../../../test/support/browser.js';
import { appOf, github, ok } from './apps.js';
import { top } from './project.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const debugging = (...plugins) => ({ debug: true, plugins: [inspector(), ...plugins] });
const shop = (options) =>
  appOf((root) => {
    const user = root.link('user', { captureArgs: { id: Int } }, () => ({
      user: 'stash-secret',
      [MARKUP]: 1,
    }));
    user.get('view', (c) => c.fail(403, 'message-secret'));
    root.get('odd', { pathPart: MARKUP }, ok);
  }, options);

async function serve(app) {
  onTestFinished(() => app.close());
  return (await app.listen({ port: 0, tables: false, signals: false })).url;
}

describe('who may see it', () => {
  const statusOf = async (app, client, headers = {}, path = '/_chainring/graph') =>
    (await createClient(app, client).request('GET', path, { headers })).status;

  test.each([
    [{}, {}, 200],
    [{ address: '::1', origin: 'http://[::1]:3000' }, {}, 200],
    [{ address: '::ffff:127.0.0.1', origin: 'http://app.localhost' }, {}, 200],
    [{}, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 200],
    [{ address: '192.0.2.1' }, {}, 404],
    [{ address: '192.0.2.1' }, { 'x-forwarded-for': '127.0.0.1' }, 404],
    [{}, { 'x-forwarded-for': '127.0.0.1' }, 404],
    [{}, { forwarded: 'for=192.0.2.1' }, 404],
    [{}, { 'x-real-ip': '192.0.2.1' }, 404],
    [{ origin: 'http://rebound.example' }, {}, 404],
    [{ origin: 'http://127.0.0.1.example' }, {}, 404],
    [{}, { origin: 'http://localhost:8080' }, 404],
    [{}, { 'sec-fetch-site': 'cross-site' }, 404],
  ])('%j with %j gets %i', async (client, headers, status) => {
    expect(await statusOf(shop({ ...debugging(cors()), trustProxy: 1 }), client, headers)).toBe(status);
  });

  test('nobody without debugging, or without a socket', async () => {
    expect(await statusOf(shop({ plugins: [inspector()] }), {})).toBe(404);
    expect((await shop(debugging()).fetch(new Request('http://localhost/_chainring'))).status).toBe(404);
  });

  test('it serves no other file', async () => {
    for (const name of ['page.html', '..%2finspector.ts', 'x/page.js']) {
      expect(await statusOf(shop(debugging()), {}, {}, `/_chainring/${name}`)).toBe(404);
    }
  });

  test('one plugin in two apps serves only the one that is debugging', async () => {
    const { plugins } = debugging();
    const apps = [shop({ plugins }), shop({ plugins, debug: true })];
    expect(await Promise.all(apps.map((app) => statusOf(app, {})))).toEqual([404, 200]);
  });
});

test('it keeps the last 100 requests, with no values', async () => {
  const url = await serve(shop(debugging()));
  for (let id = 1; id <= 105; id++) await (await fetch(`${url}/user/${id}/view?token=query-secret`)).text();
  let text = '';
  for await (const chunk of (await fetch(`${url}/_chainring/requests`)).body) {
    if ((text += Buffer.from(chunk)).includes('/user/105/') && text.endsWith('\n\n')) break;
  }
  const requests = text.match(/^data: .*/gm).map((line) => JSON.parse(line.slice(6)));
  expect(requests).toHaveLength(100);
  expect(requests[0]).toMatchObject({
    path: '/user/6/view',
    status: 403,
    actions: [{ stashKeys: ['user', MARKUP] }, { stashKeys: [] }],
  });
  expect(text).not.toContain('secret');
});

test('importing it loads nothing of the command', () => {
  const script = `import { Session } from 'node:inspector'; await import('@chainring/cli');
    const session = new Session(); session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url)); session.post('Debugger.enable');`;
  const loaded = execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], {
    cwd: top,
    encoding: 'utf8',
  });
  expect(loaded).toContain('inspector/inspector.ts');
  expect(loaded).not.toMatch(/commander|chokidar|cli\/src\/(load|dev)\//);
});

describe.skipIf(!browserPath)('in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  async function open(url) {
    const page = await browser.newPage({ viewport: { width: 1200, height: 680 } });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security/.test(line.text()) && faults.push(line.text()));
    page.on(
      'request',
      (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    await page.getByRole('treeitem').first().waitFor();
    return page;
  }
  const texts = (page, selector) =>
    expect.poll(() => page.locator(selector).allTextContents(), { timeout: 20_000 });
  // To look at the page: SCREENSHOTS=some/folder
  const shoot = (page, name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });

  test("GitHub's 1,497 actions can be folded, searched and explained by keyboard", async () => {
    const url = await serve(github(debugging()));
    const page = await open(`${url}/_chainring`);
    await texts(page, '#count').toEqual(['1,497 actions']);
    const folded = await page.locator('.row').count();
    expect(folded).toBeLessThan(300);
    await shoot(page, 'folded');

    await page.keyboard.type('/repos/ada/engine/issues/comments');
    await texts(page, '.row[data-state=won] .path').toEqual(['/repos/*', '/*', '/issues/comments']);
    await texts(page, '.card.won .chip').toEqual(['"ada"', '"engine"']);
    expect(await page.locator('.card.lost .reason').first().textContent()).toMatch(/\w/);
    await fetch(`${url}/nowhere`);
    await fetch(`${url}/repos/ada/engine/issues/7`);
    await texts(page, '#requests summary code').toEqual(['/repos/ada/engine/issues/7', '/nowhere']);
    await page.locator('#requests summary').first().press('Enter');
    await shoot(page, 'explained');

    await page.locator('#url').fill('');
    await texts(page, '.row[data-state=won]').toEqual([]);
    await page.getByRole('button', { name: 'Unfold all' }).press('Enter');
    expect(await page.locator('.row').count()).toBe(1498);
    await page.getByRole('button', { name: 'Fold all', exact: true }).press('Enter');
    expect(await page.locator('.row').count()).toBe(folded);

    await page.keyboard.press('/');
    await page.keyboard.type('put gists star');
    await texts(page, '.row .path').toEqual(['/gists/*', '/star']);
    for (const key of ['ArrowDown', 'End', 'ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
    await texts(page, '.row .path').toEqual(['/gists/*']);
    for (const key of ['ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
    await texts(page, '#summary').toEqual([expect.stringMatching(/^PUT \/gists\/x\/star goes to/)]);
    await page.emulateMedia({ colorScheme: 'dark' });
    await shoot(page, 'searched-dark');
    await page.setViewportSize({ width: 420, height: 900 });
    await shoot(page, 'narrow');
  });

  test('a guard is marked in the tree, the explanation and the requests', async () => {
    const app = appOf((root) => {
      const org = root.link('org', { captureArgs: { id: Int } });
      org.get('index', ok);
      const admin = org.guard('admin', () => false);
      admin.get('members', ok);
      admin.get('page', { pathPart: '', args: 1 }, ok);
    }, debugging());
    const url = await serve(app);
    await fetch(`${url}/org/7/members`);
    const page = await open(`${url}/_chainring`);
    await page.keyboard.type('/org/7/members');
    await texts(page, '.card.won li:has(.guard) code').toEqual(['/org/admin']);
    await texts(page, '.card.lost .chain').toContainEqual(
      expect.stringContaining('/org → /org/admin [guard] →'),
    );
    await texts(page, '.row:has(.guard) .name').toEqual(['/org/admin']);
    await page.locator('#requests summary').click();
    await texts(page, '#requests td:has(.guard) code').toEqual(['/org/admin']);
    await shoot(page, 'guard');
    await page.locator('#url').fill('');
    await page.locator('#search').fill('guard');
    await texts(page, '.row:not(.group) .name').toEqual(['/org', '/org/admin']);
  });

  test('text stays text, in a mounted app too', async () => {
    const url = await serve(appOf(() => {}, { plugins: [mount('/shop', shop(debugging()))] }));
    await fetch(`${url}/shop/user/7/view`);
    const page = await open(`${url}/shop/_chainring/`);
    await page.keyboard.type(`/${MARKUP}`);
    await texts(page, '.row[data-state=won] .path').toEqual([`/${MARKUP}`]);
    await texts(page, '#requests .chip').toEqual(['user', MARKUP]);
    expect(await page.locator('img').count()).toBe(0);
    await page.locator('#requests summary').click();
    await page.getByRole('button', { name: 'Explain this URL' }).click();
    await texts(page, '.card.won .chip').toEqual(['id = "7"']);
  });

  test('it follows the app through a restart', async () => {
    const first = shop(debugging());
    const url = await serve(first);
    const page = await open(`${url}/_chainring`);
    await first.close();
    await page.fill('#url', '/fresh');
    await texts(page, '#summary').toEqual([expect.stringContaining('not running')]);
    const second = appOf((root) => root.get('fresh', ok), debugging());
    onTestFinished(() => second.close());
    await second.listen({ port: Number(new URL(url).port), tables: false, signals: false });
    await texts(page, '.row .path').toEqual(['/fresh']);
    await texts(page, '#summary').toEqual(['GET /fresh goes to /fresh.']);
  });
});
