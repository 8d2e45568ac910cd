import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { html, htmlView, renderView } from '@chainring/core';
import { Eta } from 'eta';
import { expect, onTestFinished, test } from 'vitest';
import { answering, serving } from './serving.js';

const page = htmlView(
  {
    'books/list': ({ title }) => html`<h1>${title}</h1>`,
    'books/invalid': () => html`again`,
    'books/untagged': ({ title }) => `<h1>${title}</h1>`,
    login: () => html`sign in`,
  },
  { layout: (content, _, c) => html`<main id="${c.action.name}">${content}</main>` },
);

function books(root) {
  root.end(renderView);
  root.private('login', () => {});
  root.private('count', () => {});
  const shelf = root.link('books', (c) => {
    const { guard } = c.req.query;
    if (guard === 'detach') c.detach();
    if (guard === 'login') c.detach('login');
    if (guard === 'status') c.res.status = 403;
    return { title: '<Emma>' };
  });
  shelf.get('list', (c) => c.forward('count'));
  shelf.get('invalid', (c) => void (c.res.status = 422));
  shelf.get('untagged', () => {});
  shelf.get('unwritten', () => {});
  shelf.get('data', () => [1]);
  shelf.get('away', (c) => c.redirect('/'));
  shelf.get('done', (c) => void (c.res.status = 204));
  shelf.get('gone', (c) => c.fail(410));
}

test.each([
  ['list', 200, '<main id="list"><h1>&lt;Emma&gt;</h1></main>'],
  ['invalid', 422, '<main id="invalid">again</main>'],
  ['untagged', 200, '<main id="untagged">&lt;h1&gt;&lt;Emma&gt;&lt;/h1&gt;</main>'],
  ['unwritten', 500, expect.stringContaining('"status":500')],
  ['data', 200, '[1]'],
  ['away', 302, ''],
  ['done', 204, ''],
  ['gone', 410, expect.stringContaining('"status":410')],
  ['list?guard=detach', 204, ''],
  ['list?guard=status', 403, expect.stringContaining('"status":403')],
  ['list?guard=login', 200, '<main id="list">sign in</main>'],
])('renderView answers %s with %i', async (path, status, text) => {
  const got = await (await serving(books, { views: { page } }, 'fetch')).ask(`/books/${path}`);
  expect([got.status, await got.text()]).toEqual([status, text]);
});

test('Eta renders template files, with a layout, as a view', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'chainring-views-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'books'));
  writeFileSync(join(folder, 'layout.eta'), '<main><%~ it.body %></main>');
  writeFileSync(join(folder, 'books/list.eta'), '<% layout("/layout") %><h1><%= it.title %></h1>');
  const eta = new Eta({ views: folder });
  const views = { eta: { render: (template, data) => eta.renderAsync(template, data) } };

  const got = await (await serving(books, { views })).ask('/books/list');
  expect(got.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(await got.text()).toBe('<main><h1>&lt;Emma&gt;</h1></main>');
  const named = await answering((c) => c.render('books/list', { title: 'Own' }), { views });
  expect(await (await named.ask()).text()).toBe('<main><h1>Own</h1></main>');
});

test.each([{}, { broken: { render: () => undefined } }])(
  'c.render names what is missing (%#)',
  async (views) => {
    const { ask, logged } = await answering((c) => c.render(), { views });
    expect([(await ask()).status, logged[0].err.code]).toEqual([500, 'CHAINRING_CANNOT_RENDER']);
  },
);
