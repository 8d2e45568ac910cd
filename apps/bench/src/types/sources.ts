const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

/** One app in each framework: links that each load an item by its id, with five endpoints that use both. */
export const SOURCES = {
  Chainring(links: number): string {
    const link = (n: number): string => `
      const link${n} = root.link('r${n}', { captureArgs: { id: Int } }, (c) => ({ item${n}: { id: c.captures.id } }));
      ${lines(5, (m) => `link${n}.get('e${m}', (c) => ({ e${m}: c.stash.item${n}.id, id: c.captures.id }));`)}`;
    return `
      import { controller, createApp, Int } from '@chainring/core';
      const root = controller('Root');
      ${lines(links, link)}
      export const app = createApp({ controllers: [root] });`;
  },

  // Separate statements: chained calls, which Hono's typed client needs, would cost it more.
  Hono(links: number): string {
    const link = (n: number): string => `
      const link${n} = new Hono<{ Variables: { item${n}: { id: number } } }>().basePath('/r${n}/:id');
      link${n}.use(async (c, next) => { c.set('item${n}', { id: Number(c.req.param('id')) }); await next(); });
      ${lines(5, (m) => `link${n}.get('/e${m}', (c) => c.json({ e${m}: c.get('item${n}').id, id: c.req.param('id') }));`)}
      app.route('/', link${n});`;
    return `
      import { Hono } from 'hono';
      export const app = new Hono();
      ${lines(links, link)}`;
  },
};

export type SourceName = keyof typeof SOURCES;
