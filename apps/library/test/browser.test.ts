import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../../../test/support/browser.js';
import { BOOK, LAST_COPY, library, PASSWORD, PNG } from './support.js';

describe.skipIf(!browserPath)('in Chromium', { timeout: 180_000 }, () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  /** A page of a new library. A script error, a missing asset or a breach of the content policy fails the test. */
  async function open(path, options = {}) {
    const { url } = await (await library('SQLite')).app.listen({ port: 0, tables: false, signals: false });
    const page = await browser.newPage({ baseURL: url, ...options });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
    page.on('response', (answer) => {
      if (answer.status() >= 400 && answer.request().resourceType() !== 'document') faults.push(answer.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(path);
    return page;
  }

  const hasFocus = async (target) => (await target.and(target.page().locator(':focus')).count()) === 1;

  async function tabTo(target) {
    for (let presses = 0; presses < 60; presses++) {
      if (await hasFocus(target)) return;
      await target.page().keyboard.press('Tab');
    }
    throw new Error(`The keyboard does not reach ${target}.`);
  }

  const enter = (page) => Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);

  async function follow(page, role, name) {
    await tabTo(page.getByRole(role, { name, exact: true }));
    await enter(page);
  }

  async function type(page, label, text) {
    await tabTo(page.getByLabel(label, { exact: true }));
    await page.keyboard.type(text);
  }

  async function signIn(page) {
    await type(page, 'Email', 'librarian@central.example');
    await type(page, 'Password', PASSWORD);
    await enter(page);
  }

  test('a visitor finds a book, joins, borrows and returns it, by keyboard and with no JavaScript', async () => {
    const page = await open('/', { javaScriptEnabled: false });
    await follow(page, 'link', 'Central');
    await type(page, 'Title or author', 'shelley');
    await enter(page);
    await follow(page, 'link', 'Frankenstein');
    await follow(page, 'link', 'Hardback');
    await follow(page, 'link', 'Sign in to borrow');
    await follow(page, 'link', 'Get one');

    await type(page, 'Name', 'Ann');
    await type(page, 'Email', 'ann@example.com');
    await type(page, 'Password', 'short');
    await enter(page);
    expect(await page.getByLabel('Name').inputValue()).toBe('Ann');
    await expect
      .poll(() => hasFocus(page.locator('#password[aria-invalid]')), { timeout: 20_000 })
      .toBe(true);
    await page.keyboard.type(PASSWORD);
    await enter(page);

    await follow(page, 'button', 'Borrow for 21 days');
    expect(await page.getByRole('status').innerText()).toBe('“Frankenstein” is yours for 21 days.');
    await follow(page, 'button', 'Return Frankenstein');
    await follow(page, 'button', 'Sign out');
    expect(await page.getByRole('status').innerText()).toBe('You are signed out.');
  });

  test('a librarian uploads a cover with no JavaScript', async () => {
    const page = await open(`${BOOK}/edit`, { javaScriptEnabled: false });
    await signIn(page);
    await follow(page, 'button', 'Upload cover');
    expect(await page.locator('#cover-error').innerText()).toBe('Choose an image.');
    await page.getByLabel('Image').setInputFiles({ name: 'cover.png', mimeType: 'image/png', buffer: PNG });
    await follow(page, 'button', 'Upload cover');
    expect(await page.locator('img.cover').evaluate((image) => image.naturalWidth)).toBe(1);
  });

  test('the search box suggests titles to the keyboard and the mouse', async () => {
    const page = await open('/central');
    const options = page.getByRole('option');
    const offered = (titles) =>
      expect.poll(() => options.allInnerTexts(), { timeout: 20_000 }).toEqual(titles);
    await type(page, 'Title or author', 'austen');
    await offered(['Emma', 'Persuasion', 'Pride and Prejudice']);
    await page.keyboard.press('Escape');
    await offered([]);

    await page.keyboard.type(' pe');
    await offered(['Persuasion']);
    await page.keyboard.press('ArrowDown');
    await enter(page);
    expect(await page.locator('h1').innerText()).toBe('Persuasion');

    await page.goto('/central/books');
    await page.getByRole('combobox').fill('drac');
    await options.click();
    await page.waitForURL('/central/books/6');
  });

  test.for([
    { name: 'a small phone', viewport: { width: 320, height: 640 }, colorScheme: 'light' },
    { name: 'a dark desktop', viewport: { width: 1280, height: 800 }, colorScheme: 'dark' },
  ])('every page fits $name, and axe finds no fault in it', async ({ name: _, ...options }) => {
    const page = await open('/central/signup', options);
    async function audit() {
      await page.evaluate(axe.source);
      const found = await page.evaluate(async () => [
        ...(await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        ...(document.documentElement.scrollWidth > window.innerWidth ? ['It scrolls sideways.'] : []),
      ]);
      expect(found, page.url()).toEqual([]);
    }
    await follow(page, 'button', 'Join the library');
    await audit();
    await page.goto('/central/login');
    await signIn(page);
    await page.request.post(`${BOOK}/edit`, { form: { title: 'W'.repeat(200), author: 'M'.repeat(200) } });
    await page.request.post(`${LAST_COPY}/borrow`);

    const inBranch = ['', '/books?page=2', '/loans', '/desk', '/desk/members', '/books/999'];
    for (const path of [
      '/',
      BOOK,
      LAST_COPY,
      `${BOOK}/edit`,
      `${LAST_COPY}/edit`,
      ...inBranch.map((rest) => `/central${rest}`),
    ]) {
      await page.goto(path);
      await audit();
    }
    await page.goto('/central');
    await page.getByRole('combobox').fill('the');
    await page.getByRole('option').first().waitFor();
    await audit();
  });
});
