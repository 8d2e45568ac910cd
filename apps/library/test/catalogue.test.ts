import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BOOK, errorsOf, kinds, library, PNG, titlesOf } from './support.js';

describe.for(kinds)('the catalogue on $kind', ({ kind, skip }) => {
  const it = test.skipIf(skip);

  it('serves an edition through its chain, in a graph with no warning', async () => {
    const { app, visitor } = await library(kind);
    const { text, actions } = await visitor().get(`${BOOK}/editions/1`);
    expect(text).toContain('<h1>Pride and Prejudice</h1>');
    expect(actions).toEqual([
      '/branch',
      '/branch/books',
      '/branch/books/book',
      '/branch/books/book/edition',
      '/edition/index',
      '/end',
    ]);
    expect(app.check()).toEqual([]);
  });

  it('pages through every book once', async () => {
    const ann = (await library(kind)).visitor();
    const pages = [];
    for (let next = '/central/books'; next;) {
      const page = await ann.get(next);
      pages.push(titlesOf(page));
      next = /rel="next" href="([^"]+)/.exec(page.text)?.[1];
    }
    expect(pages.map((titles) => titles.length)).toEqual([12, 12, 6]);
    expect(new Set(pages.flat()).size).toBe(30);
    expect((await ann.get('/central/books?q=e')).text).toContain('href="/central/books?q=e&amp;page=2"');
    for (const page of ['0', 'two', '1.5']) await ann.get('/central/books', { query: { page }, status: 400 });
    for (const page of [4, 2 ** 53 - 1]) await ann.get('/central/books', { query: { page }, status: 404 });
  });

  it('searches titles and authors, whatever the case, accents and order', async () => {
    const ann = (await library(kind)).visitor();
    const search = async (q) => titlesOf(await ann.get('/central/books', { query: { q } }));
    expect(await search('BRONTE')).toEqual(['Jane Eyre', 'Wuthering Heights']);
    expect(await search('austen émma')).toEqual(['Emma']);
    expect(await search("alice's")).toEqual(['Alice’s Adventures in Wonderland']);
    for (const q of ['%', '_', '\\', '\0', "' or 1=1 --"]) expect(await search(q)).toEqual([]);

    const { body } = await ann.get('/central/books?q=shelley&list_autocomplete=1');
    expect(body).toEqual({ suggestions: [{ value: 'Frankenstein', data: 2 }] });
    expect((await ann.get('/harbour/books?q=shelley&list_autocomplete=1')).body).toEqual({ suggestions: [] });
  });

  it('has pages for 403 and 404, and problem details for scripts', async () => {
    const member = await (await library(kind)).signIn('member');
    const missing = [
      '/nowhere',
      '/No/such/page',
      '/harbour/books/1',
      `${BOOK}/editions/9`,
      `${BOOK}/editions/9007199254740991`,
      '/central/books/9007199254740991',
    ];
    for (const path of missing)
      expect((await member.get(path, { status: 404 })).text).toContain('Not on our shelves');
    const { text } = await member.get(`${BOOK}/edit`, { status: 403 });
    expect(text).toContain('This door is closed');
    expect(text).toContain('Sign out');
    const { body } = await member.get('/central/books/999', { headers: { accept: '*/*' }, status: 404 });
    expect(body.detail).toBe('This branch has no such book.');
  });

  it('lets a librarian add, edit and withdraw a book', async () => {
    const librarian = await (await library(kind)).signIn('librarian');
    const bad = await librarian.post('/central/books/new', {
      form: { title: '', author: 'a\0b', year: 'soon', summary: '</textarea>' },
      status: 422,
    });
    expect(errorsOf(bad)).toEqual({
      title: 'Enter the title.',
      author: 'Use plain text.',
      year: 'Enter a whole number from -3000 to 2100.',
    });
    expect(bad.text).toContain('value="soon"');
    expect(bad.text).toContain('&lt;/textarea&gt;</textarea>');

    const form = { title: 'Villette', author: 'Currer Bell', year: '1853', summary: '' };
    const added = await librarian.post('/central/books/new', { form });
    const { url } = await librarian.post(added.url, {
      form: { format: 'Hardback', publisher: 'Elder', copies: 2 },
    });
    expect((await librarian.get(`${url}/editions/1`)).text).toContain('2 on the shelf');

    const edited = await librarian.post(`${url}/edit`, { form: { ...form, author: 'C. Brontë', year: '' } });
    expect(edited.text).toContain('<p class="lead">C. Brontë</p>');
    expect(titlesOf(await librarian.get('/central/books?q=bronte'))).toContain('Villette');

    await librarian.post(`${url}/withdraw`);
    await librarian.get(url, { status: 404 });
    expect(titlesOf(await librarian.get('/central/books?q=villette'))).toEqual([]);
  });

  it('saves any text or names its fault, and never shows it as markup', async () => {
    const librarian = await (await library(kind)).signIn('librarian');
    const text = fc.string({ unit: 'binary', maxLength: 120, size: 'max' }).map((any) => `${any}"><xss>`);
    const property = fc.asyncProperty(text, text, async (title, author) => {
      const saved = await librarian.post(`${BOOK}/edit`, { form: { title, author }, status: [200, 422] });
      const found = await librarian.get('/central/books', { query: { q: title }, status: [200, 400] });
      expect(saved.text + found.text).not.toContain('<xss');
    });
    await fc.assert(property, { seed: 6, numRuns: 40 });
  });

  it('takes a cover by its content, and serves it as what it is', async () => {
    const { signIn, visitor } = await library(kind);
    const librarian = await signIn('librarian');
    const upload = (content, type, status) =>
      librarian.post(`${BOOK}/cover`, {
        form: { cover: new File([content], 'cover.png', { type }) },
        status,
      });

    const vast = Buffer.from(PNG);
    vast.writeUInt32BE(50_000, 16);
    for (const content of ['<script>1</script>', '<svg width="1" height="1"/>', PNG.subarray(0, 12), vast]) {
      expect(errorsOf(await upload(content, 'image/png', 422)).cover).toMatch(/^Choose a PNG/);
    }
    const heavy = Buffer.concat([PNG, Buffer.alloc(2 * 1024 * 1024)]);
    expect(errorsOf(await upload(heavy, 'image/png', 422)).cover).toMatch(/at most 2 MB/);
    const none = await librarian.post(`${BOOK}/cover`, { multipart: { cover: 'text' }, status: 422 });
    expect(errorsOf(none)).toEqual({ cover: 'Choose an image.' });

    const sourceOf = ({ text }) => /class="cover" src="([^"]+)/.exec(text)[1];
    const first = sourceOf(await upload(PNG, 'text/html', 200));
    const { headers, bytes } = await visitor().get(first);
    expect([headers.get('content-type'), Buffer.from(bytes)]).toEqual(['image/png', PNG]);

    await visitor().get(sourceOf(await upload(Buffer.concat([PNG, PNG]), 'image/png', 200)));
    await visitor().get(first, { status: 404 });
  });

  it('keeps every librarian’s endpoint from strangers, members and other branches', async () => {
    const { signIn, visitor } = await library(kind);
    const script = visitor({ headers: {} });
    const others = [await signIn('member'), await signIn('librarian', 'harbour')];
    const pages = ['/central/books/new', `${BOOK}/edit`, `${BOOK}/editions/new`, `${BOOK}/editions/1/edit`];
    const requests = [
      ...[...pages, '/central/desk', '/central/desk/members'].map((path) => ['GET', path]),
      ...[...pages, `${BOOK}/cover`, `${BOOK}/withdraw`].map((path) => ['POST', path]),
    ];
    for (const [method, path] of requests) {
      await script.request(method, path, { status: 401 });
      for (const other of others) await other.request(method, path, { status: 403 });
    }
    const librarian = await signIn('librarian');
    await librarian.post(`${BOOK}/withdraw`, { headers: { 'sec-fetch-site': 'cross-site' }, status: 403 });
    await script.get(BOOK);
  });
});
