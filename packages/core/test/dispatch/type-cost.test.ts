import { join } from 'node:path';
import { expect, test } from 'vitest';
import { instantiations } from '../../../../test/support/compile.js';

const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

// The same app twice: 200 links that each load something by an id, with 5 endpoints that use it and the id.
const CHAINRING = `import { controller, createApp, Int } from '@chainring/core';
const root = controller('Root');
${times(
  200,
  (
    n,
  ) => `const link${n} = root.link('r${n}', { captureArgs: { id: Int } }, (c) => ({ item${n}: { id: c.captures.id } }));
${times(5, (m) => `link${n}.get('e${m}', (c) => ({ e${m}: c.stash.item${n}.id, id: c.captures.id }));`)}`,
)}
export const app = createApp({ controllers: [root] });`;

const HONO = `import { Hono } from 'hono';
export const app = new Hono();
${times(
  200,
  (n) => `const link${n} = new Hono<{ Variables: { item${n}: { id: number } } }>().basePath('/r${n}/:id')
  .use(async (c, next) => { c.set('item${n}', { id: Number(c.req.param('id')) }); await next(); });
${times(5, (m) => `link${n}.get('/e${m}', (c) => c.json({ e${m}: c.get('item${n}').id, id: c.req.param('id') }));`)}
app.route('/', link${n});`,
)}`;

test('1,000 endpoints under 200 links take at most an eighth of the instantiations that Hono takes', () => {
  const [ours, theirs] = [CHAINRING, HONO].map((text) =>
    instantiations(join(import.meta.dirname, 'large.ts'), text),
  );
  console.log(`Instantiations: Chainring ${ours}, Hono ${theirs}`);
  expect(ours * 8).toBeLessThanOrEqual(theirs);
}, 300_000);
