import { html, sse } from '@chainring/core';
import { expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../../../../test/support/browser.js';
import { serving } from './serving.js';

const TEXT = `"'></textarea></style></script><!-- --><i> a=b &amp;\nend`;

test.runIf(browserPath)(
  'Chromium reads each value back as text, under the default policy',
  { timeout: 120_000 },
  async () => {
    const { origin } = await serving((root) => {
      root.get('events', () =>
        sse(async function* () {
          yield TEXT;
        }),
      );
      // prettier-ignore
      root.get('index', () => html`<!doctype html>
      <style>p::after { content: "${TEXT}" }</style>
      <p title=${TEXT} onclick="seen.push(${html.json(TEXT)})">${TEXT}</p><!-- ${TEXT} -->
      <textarea>${TEXT}</textarea><a href="${'\tjavascript:1'}"></a>
      <script>var seen = [${html.json(TEXT)}]</script>`);
    });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(origin);
    const found = await page.evaluate(`(async () => {
    const [p, area, a] = document.querySelectorAll('p, textarea, a');
    p.click();
    const events = new EventSource('/events');
    const { data } = await new Promise((resolve) => (events.onmessage = resolve));
    events.close();
    return {
      texts: [p.title, p.textContent, area.value, data, ...seen],
      elements: [...document.querySelectorAll('head *, body *')].map((one) => one.localName),
      href: a.href,
    };
  })()`);
    expect(found).toEqual({
      texts: Array(6).fill(TEXT),
      elements: ['style', 'p', 'textarea', 'a', 'script'],
      href: 'about:invalid#',
    });
  },
);

test.runIf(browserPath)(
  'Chromium runs no value after foreign content, and keeps what the template says',
  { timeout: 120_000 },
  async () => {
    const url = 'javascript:void(window.ran = true)';
    // prettier-ignore
    const markup = html`<!doctype html>
    <style>p::after { content: "\2014" }</style>
    <svg><title/></svg><a href="${url}">a</a>
    <svg>${html`<style/><a href="${url}"></a>`}</svg><!--><a href="${url}">b</a>
    <p></p><input disabled=${false}><textarea>${'\na'}</textarea><pre>${'\nb'}</pre>
    <script>var flag = ${false}, data = JSON.parse('${html.json(TEXT)}')</script>`;
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.setContent(String(markup));
    const found = await page.evaluate(`({
    links: [...document.querySelectorAll('a')].map((a) => a.getAttribute('href')),
    dash: getComputedStyle(document.querySelector('p'), '::after').content,
    disabled: document.querySelector('input').disabled,
    texts: [document.querySelector('textarea').value, document.querySelector('pre').textContent, data],
    flag,
  })`);
    expect(found).toEqual({
      links: Array(3).fill('about:invalid#'),
      dash: '"\u2014"',
      disabled: false,
      texts: ['\na', '\nb', TEXT],
      flag: false,
    });
  },
);
