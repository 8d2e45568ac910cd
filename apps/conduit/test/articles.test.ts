import { expect, onTestFinished, test, vi } from 'vitest';
import { draft, errors, onBothDatabases, profileOf } from './support.js';

const NOW = '2026-01-31T09:05:07.120Z';
const titles = ({ articles, articlesCount }) => [articles.map(({ title }) => title).join(''), articlesCount];

function stopClock() {
  vi.setSystemTime(NOW);
  onTestFinished(() => vi.useRealTimers());
}

onBothDatabases('articles', (open) => {
  test('a new article has exactly its ten keys, and a list all but the body', async () => {
    const { anon, ann, post } = await open();
    expect(await anon('GET /articles')).toEqual({ articles: [], articlesCount: 0 });
    stopClock();
    const long = 't_1'.padEnd(40, 'x');
    const article = await post(ann, { tagList: [long, 'Zoo', 'a, "b"', 'Zoo'], slug: 'mine', authorId: 2 });
    const summary = {
      slug: expect.stringMatching(/^title-\w+$/),
      title: 'Title',
      description: 'About',
      tagList: ['a, "b"', long, 'Zoo'],
      createdAt: NOW,
      updatedAt: NOW,
      favorited: false,
      favoritesCount: 0,
      author: profileOf('ann'),
    };
    expect(article).toEqual({ ...summary, body: 'Text' });
    expect(await anon(`GET /articles/${article.slug}`)).toEqual({ article });
    expect(await ann('GET /articles')).toEqual({ articles: [summary], articlesCount: 1 });
    expect((await post(ann)).tagList).toEqual([]);
  });

  test('slugs are unique and URL-safe, whatever the title', async () => {
    const { anon, ann, post } = await open();
    const sent = ['Same', 'Same', 'Same', 'feed', '語/?#', '..', 'Été à Paris', 'a🙂'.repeat(200_000)];
    const made = await Promise.all(sent.map((title) => post(ann, { title })));
    expect(new Set(made.map(({ slug }) => slug)).size).toBe(sent.length);
    expect(made[6].slug).toMatch(/^ete-a-paris-/);
    for (const [n, { slug }] of made.entries()) {
      expect(slug).toMatch(/^[a-z\d-]{1,100}$/);
      expect((await anon(`GET /articles/${slug}`)).article.title).toBe(sent[n]);
    }
  });

  test('creation and update refuse bad fields', async () => {
    const { ann, post } = await open();
    const article = await post(ann);
    const faults = [
      ...['title', 'description', 'body'].flatMap((field) => [
        ...['', null].map((value) => [field, value, "can't be blank"]),
        ...[1, [], 'a\0', '\udc00'].map((value) => [field, value, 'is invalid']),
      ]),
      ...[null, 'a', {}, [1], [null], ['\0'], ['x'.repeat(5000)], Array(50_000).fill('a')].map((value) => [
        'tagList',
        value,
        'is invalid',
      ]),
    ];
    for (const [field, value, message] of faults) {
      for (const line of ['POST /articles', `PUT /articles/${article.slug}`]) {
        expect(await ann(line, draft({ [field]: value }), 422)).toEqual(errors(field, message));
      }
    }
    for (const field of ['title', 'description', 'body']) {
      expect(await ann('POST /articles', draft({ [field]: undefined }), 422)).toEqual(
        errors(field, "can't be blank"),
      );
    }
    expect(await ann(`GET /articles/${article.slug}`)).toEqual({ article });
  });

  test('an update keeps what is absent, and moves updatedAt on within one millisecond', async () => {
    const { anon, ann, post } = await open();
    stopClock();
    const [made, other] = [await post(ann, { tagList: ['old'] }), await post(ann)];
    const put = async (article) => (await ann(`PUT /articles/${made.slug}`, { article })).article;
    expect(await put({ body: 'New', title: 'Title' })).toEqual({
      ...made,
      body: 'New',
      updatedAt: '2026-01-31T09:05:07.121Z',
    });
    expect((await put({ tagList: ['b', 'a'] })).tagList).toEqual(['a', 'b']);
    expect([
      (await anon('GET /articles?tag=old')).articlesCount,
      (await anon('GET /articles?tag=b')).articlesCount,
    ]).toEqual([0, 1]);
    expect((await put({ tagList: [] })).tagList).toEqual([]);

    const together = await Promise.all(['a', 'b', 'c', 'd'].map((tag) => put({ tagList: [tag, 'z'] })));
    expect(new Set(together.map(({ updatedAt }) => updatedAt)).size).toBe(4);
    expect((await anon('GET /tags')).tags).toEqual((await put({})).tagList);

    vi.setSystemTime('2027-01-01T00:00:00.000Z');
    const renamed = await put({ title: 'Other' });
    expect(renamed).toMatchObject({
      slug: expect.stringMatching(/^other-/),
      createdAt: NOW,
      updatedAt: '2027-01-01T00:00:00.000Z',
    });
    await anon(`GET /articles/${made.slug}`, undefined, 404);
    expect(await anon(`GET /articles/${renamed.slug}`)).toEqual({ article: renamed });
    expect(await anon(`GET /articles/${other.slug}`)).toEqual({ article: other });
  });

  test('a delete takes comments, tags and favourites along', async () => {
    const { anon, ann, bob, post } = await open();
    const { slug } = await post(ann, { tagList: ['gone'] });
    await post(ann, { title: 'K' });
    await bob(`POST /articles/${slug}/favorite`);
    await bob(`POST /articles/${slug}/comments`, { comment: { body: 'Hi' } }, 201);
    await ann(`DELETE /articles/${slug}`, undefined, 204);
    expect(await anon(`GET /articles/${slug}`, undefined, 404)).toEqual(errors('article', 'not found'));
    expect(titles(await anon('GET /articles'))).toEqual(['K', 1]);
    expect(titles(await anon('GET /articles?favorited=bob'))).toEqual(['', 0]);
    expect(await anon('GET /tags')).toEqual({ tags: [] });
  });

  test('a write to an article that is deleted after its link has run is a 404', async () => {
    const { app, ann, post } = await open();
    for (const [method, rest, json] of [
      ['PUT', '', draft()],
      ['POST', '/comments', { comment: { body: 'Hi' } }],
    ]) {
      const { slug } = await post(ann);
      // The body is first read by the endpoint, which is after the links.
      async function pull(stream) {
        await ann(`DELETE /articles/${slug}`, undefined, 204);
        stream.enqueue(Buffer.from(JSON.stringify(json)));
        stream.close();
      }
      const headers = { authorization: 'Token v1.ann', 'content-type': 'application/json' };
      const init = {
        method,
        headers,
        body: new ReadableStream({ pull }, { highWaterMark: 0 }),
        duplex: 'half',
      };
      const stashes = [];
      const stop = app.observe(({ status, stash }) => status === 404 && stashes.push(stash));
      const res = await app.fetch(new Request(`http://localhost/api/articles/${slug}${rest}`, init));
      stop();
      expect([res.status, await res.json()]).toEqual([404, errors('article', 'not found')]);
      expect(stashes).toMatchObject([{ article: { slug } }]);
    }
  });

  test('favourites count distinct users, and leave updatedAt alone', async () => {
    const { anon, ann, bob, cat, post } = await open();
    const [article, other] = [await post(ann), await post(ann)];
    const path = `/articles/${article.slug}`;
    const seen = (favorited, favoritesCount) => ({ article: { ...article, favorited, favoritesCount } });
    const thrice = (line) => Promise.all([1, 2, 3].map(() => bob(line)));
    await bob(`POST /articles/${other.slug}/favorite`);
    expect(await thrice(`POST ${path}/favorite`)).toEqual(Array(3).fill(seen(true, 1)));
    expect(await ann(`POST ${path}/favorite`)).toEqual(seen(true, 2));
    expect(await bob(`GET ${path}`)).toEqual(seen(true, 2));
    for (const by of [anon, cat]) expect(await by(`GET ${path}`)).toEqual(seen(false, 2));
    expect(await thrice(`DELETE ${path}/favorite`)).toEqual(Array(3).fill(seen(false, 1)));
    expect((await bob('GET /articles')).articles).toMatchObject([
      { favorited: true },
      { favorited: false, favoritesCount: 1 },
    ]);
  });

  test('lists are newest first, paged, counted before paging and filtered with AND', async () => {
    const { anon, ann, bob, cat, post } = await open();
    stopClock();
    const a = await post(ann, { title: 'A', tagList: ['x', 'y'] });
    const b = await post(bob, { title: 'B', tagList: ['x'] });
    await post(ann, { title: 'C' });
    vi.setSystemTime('2020-01-01T00:00:00.000Z');
    await post(bob, { title: 'D' });
    await ann(`PUT /articles/${a.slug}`, { article: { body: 'Edited' } });
    for (const [by, { slug }] of [
      [cat, a],
      [cat, b],
      [ann, b],
    ])
      await by(`POST /articles/${slug}/favorite`);

    for (const [query, ...expected] of [
      ['', 'CBAD', 4],
      ['limit=2', 'CB', 4],
      ['limit=2&offset=1&other=1', 'BA', 4],
      ['offset=9007199254740991&limit=9007199254740991', '', 4],
      ['tag=x', 'BA', 2],
      ['author=ann', 'CA', 2],
      ['favorited=cat', 'BA', 2],
      ['favorited=ann', 'B', 1],
      ['tag=x&author=ann&favorited=cat', 'A', 1],
      ['tag=y&author=bob', '', 0],
      ...['tag', 'author', 'favorited'].flatMap((key) =>
        ['%25', "'--", 'x'.repeat(5000)].map((text) => [`${key}=${text}`, '', 0]),
      ),
    ]) {
      expect(titles(await anon(`GET /articles?${query}`)), query).toEqual(expected);
    }
    expect((await anon('GET /articles?tag=y')).articles[0].tagList).toEqual(['x', 'y']);
  });

  test('a bad limit, offset or filter is a 422', async () => {
    const { ann } = await open();
    const paging = [
      'limit=0',
      'limit=-1',
      'limit=1.5',
      'limit=a',
      'limit=1&limit=2',
      'limit=1e30',
      'offset=-1',
      'offset=a',
      `offset=${'9'.repeat(30)}`,
    ];
    const targets = [
      ...paging.flatMap((query) => [`?${query}`, `/feed?${query}`]),
      '?tag=%00',
      '?author=%00',
      '?favorited=%00',
    ];
    for (const target of targets) {
      expect(await ann(`GET /articles${target}`, undefined, 422)).toEqual(
        errors(/\?(\w+)/.exec(target)[1], 'is invalid'),
      );
    }
  });

  test('the feed has the authors who are followed now, with their current data', async () => {
    const { ann, bob, cat, post } = await open();
    for (const [by, title] of [
      [bob, 'A'],
      [cat, 'B'],
      [bob, 'C'],
      [ann, 'D'],
    ])
      await post(by, { title });
    expect(await ann('GET /articles/feed')).toEqual({ articles: [], articlesCount: 0 });
    await ann('POST /profiles/bob/follow');
    await bob('PUT /user', { user: { username: 'rob' } });
    expect(titles(await ann('GET /articles/feed'))).toEqual(['CA', 2]);
    const paged = await ann('GET /articles/feed?limit=1&offset=1');
    expect(titles(paged)).toEqual(['A', 2]);
    expect(paged.articles[0]).not.toHaveProperty('body');
    expect(paged.articles[0].author).toEqual(profileOf('rob', true));
    expect((await ann('GET /articles')).articles.map(({ author }) => author.following)).toEqual([
      false,
      true,
      false,
      true,
    ]);
    await ann('DELETE /profiles/rob/follow');
    expect(titles(await ann('GET /articles/feed'))).toEqual(['', 0]);
  });

  test('a list takes as many queries for 25 rows as for one, and has 20 by default', async () => {
    const { ann, bob, cat, post, queries } = await open();
    for (const name of ['bob', 'cat']) await ann(`POST /profiles/${name}/follow`);
    const { slug } = await post(bob, { tagList: ['all'] });
    const comment = (by) => by(`POST /articles/${slug}/comments`, { comment: { body: 'Hi' } }, 201);
    async function measure() {
      const found = [];
      for (const path of ['/articles', '/articles/feed', `/articles/${slug}/comments`, '/tags']) {
        queries.length = 0;
        const body = await ann(`GET ${path}`);
        found.push([Object.values(body)[0].length, queries.length]);
      }
      return found;
    }
    await comment(bob);
    expect(await measure()).toEqual([
      [1, 3],
      [1, 3],
      [1, 3],
      [1, 1],
    ]);
    for (let n = 0; n < 24; n++)
      await Promise.all([post(n % 2 ? bob : cat, { tagList: ['all', `t${n}`] }), comment(cat)]);
    expect(await measure()).toEqual([
      [20, 3],
      [20, 3],
      [25, 3],
      [25, 1],
    ]);
  });

  test('comments', async () => {
    const { anon, ann, bob, post } = await open();
    stopClock();
    const [article, other] = [await post(ann), await post(ann)];
    const path = `/articles/${article.slug}/comments`;
    const shown = (id, body, author) => ({ id, body, createdAt: NOW, updatedAt: NOW, author });
    expect(await anon(`GET ${path}`)).toEqual({ comments: [] });
    expect(await bob(`POST ${path}`, { comment: { body: 'One', id: 9 } }, 201)).toEqual({
      comment: shown(1, 'One', profileOf('bob')),
    });
    await ann(`POST ${path}`, { comment: { body: 'Two' } }, 201);
    await bob(`POST /articles/${other.slug}/comments`, { comment: { body: 'Elsewhere' } }, 201);
    await ann('POST /profiles/bob/follow');
    const both = [shown(1, 'One', profileOf('bob', true)), shown(2, 'Two', profileOf('ann'))];

    for (const body of ['', null, undefined])
      expect(await bob(`POST ${path}`, { comment: { body } }, 422)).toEqual(errors('body', "can't be blank"));
    for (const body of [1, '\0'])
      expect(await bob(`POST ${path}`, { comment: { body } }, 422)).toEqual(errors('body', 'is invalid'));
    for (const id of ['3', '99', 'abc', '1.5', '-1', '9'.repeat(30)]) {
      expect(await bob(`DELETE ${path}/${id}`, undefined, 404)).toEqual(errors('comment', 'not found'));
    }
    expect(await ann(`DELETE ${path}/1`, undefined, 403)).toEqual(errors('comment', 'forbidden'));
    expect(await ann(`GET ${path}`)).toEqual({ comments: both });

    await bob(`DELETE ${path}/1`, undefined, 204);
    expect(await anon(`GET ${path}`)).toEqual({ comments: [both[1]] });
    expect(await anon(`GET /articles/${article.slug}`)).toEqual({ article });
  });
});
