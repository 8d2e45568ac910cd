import { cors } from '@chainring/core';
import { expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../../../../test/support/browser.js';
import { build, start } from './support.js';

test.skipIf(!browserPath)(
  "'*' admits a script with a token, and no write with cookies",
  { timeout: 90_000 },
  async () => {
    const saved = [];
    const declare = (root) => {
      root.get('index', (c) => (c.res.cookie('id', '1'), 'signed in'));
      root.post('save', (c) => (saved.push(c.req.query['by']), 'saved'));
    };
    const api = await start(build(declare, { plugins: [cors()] }).app);
    // Another port is another origin of the same site, so SameSite cookies are sent to the API from it.
    const other = await start(build((root) => root.get('index', () => 'elsewhere')).app);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const post = (by, init) =>
      page.evaluate(
        ([url, init]) =>
          fetch(url, { method: 'POST', ...init }).then(
            (response) => response.text(),
            () => 'blocked',
          ),
        [`${api}/save?by=${by}`, init],
      );

    await page.goto(api);
    expect(await post('own', {})).toBe('saved');
    await page.goto(other);
    expect(await post('token', { headers: { authorization: 'Token t' } })).toBe('saved');
    expect(await post('cookie', { credentials: 'include' })).toBe('blocked');
    await post('no-cors', { credentials: 'include', mode: 'no-cors' });
    const answered = page.waitForResponse(/by=form/);
    await page.evaluate((action) => {
      document.body
        .appendChild(Object.assign(document.createElement('form'), { method: 'post', action }))
        .submit();
    }, `${api}/save?by=form`);
    expect([(await answered).status(), saved]).toEqual([403, ['own', 'token']]);
  },
);
