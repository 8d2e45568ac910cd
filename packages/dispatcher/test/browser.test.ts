import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { browserPath, launchBrowser } from '../../../test/support/browser.js';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const sources = readdirSync(new URL('../src', import.meta.url), { recursive: true }).filter((name) =>
  name.endsWith('.ts'),
);

test('the package stands on nothing', () => {
  expect(Object.keys(JSON.parse(read('package.json'))).filter((key) => /dependencies/i.test(key))).toEqual(
    [],
  );
  const imports = sources.flatMap((name) => ts.preProcessFile(read(`src/${name}`)).importedFiles);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ fileName }) => !fileName.startsWith('.'))).toEqual([]);
});

test.skipIf(!browserPath)("the README's page routes in Chromium, where eval is forbidden", async () => {
  const [, html] = /```html\n(.*?)```/s.exec(read('README.md'));
  const modules = new Map(
    sources.map((name) => [
      `/node_modules/chainring/dist/dispatcher/${name.replaceAll('\\', '/').replace(/ts$/, 'js')}`,
      ts.transpile(read(`src/${name}`), { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext }),
    ]),
  );
  const server = createServer((req, res) => {
    res.setHeader('content-security-policy', "script-src 'self' 'unsafe-inline'");
    res.setHeader('content-type', modules.has(req.url) ? 'text/javascript' : 'text/html; charset=utf-8');
    res.end(modules.get(req.url) ?? html);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await expect.poll(() => page.textContent('main'), { timeout: 20_000 }).toBe('Not found');
    await page.click('a');
    await expect.poll(() => page.textContent('main'), { timeout: 20_000 }).toBe('Book 7');
    expect(new URL(page.url()).hash).toBe('#/books/7');
  } finally {
    await browser.close();
    server.close();
  }
});
