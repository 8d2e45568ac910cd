import { byAccept, controller, file, html, htmlView, HttpError, renderView, sse } from '@chainring/core';

const root = controller('Root');
root.end(renderView);

declare const choice: number;
async function* words() {
  yield 'word';
}

// No kind of answer adds a key to the stash, or makes one optional.
root
  .link('guard', async () => {
    if (choice === 1) return new Blob([]);
    if (choice === 2) return new ArrayBuffer(1);
    if (choice === 3) return words();
    if (choice === 4) return file('a');
    if (choice === 5) return sse(words);
    if (choice === 6) return new HttpError(403);
    if (choice === 7) return html`<p></p>`;
    return { name: 'Ann', message: 'hello', source: undefined };
  })
  .get('index', (c) => {
    c.stash.name satisfies string;
    // @ts-expect-error -- a Blob's
    void c.stash.size;
    byAccept(c, { 'text/csv': () => 'a', 'application/json': () => 1 }) satisfies string | number;
  });

// @ts-expect-error -- it would show as [object Object]
void html`${{ name: 'Ann' }}`;
// @ts-expect-error -- not awaited
void html`${Promise.resolve('a')}`;
// @ts-expect-error -- a string is not markup
htmlView({ page: () => '<p></p>' });
htmlView({ page: ({ title }: { title: string }) => html`${title}` });
// @ts-expect-error -- an event has `data`
sse(async function* () {
  yield { count: 1 };
});
