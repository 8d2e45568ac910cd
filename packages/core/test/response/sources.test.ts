import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { answering, EVERY_WAY, serving } from './serving.js';

/** As `renderToPipeableStream` gives it: no events, one destination, and a failure destroys that. */
function rendering(write) {
  let isPiped = false;
  const pipe = (destination) => {
    if (isPiped) throw new Error('Only one destination.');
    isPiped = true;
    write(destination);
    return destination;
  };
  return { pipe, abort: vi.fn() };
}

describe.each(EVERY_WAY)('by %s', (way) => {
  test('a generator may fill one buffer again and again', async () => {
    async function* refilled() {
      const bytes = Buffer.alloc(2);
      for (const letter of 'abcd') yield bytes.fill(letter);
    }
    expect(await (await (await answering(refilled, {}, way)).ask()).text()).toBe('aabbccdd');
  });

  test("React's stream is sent, fails as a 500, and is aborted if nobody reads on", async () => {
    const whole = () => rendering((to) => (to.write('<p>'), setImmediate(() => to.end('</p>'))));
    const [done, endless, unread] = [whole(), rendering((to) => to.write('<p>')), whole()];
    const { ask, logged } = await serving(
      (root) => {
        root.get('index', () => done);
        root.get('piped', (c) => (c.res.body = whole()).pipe(new PassThrough()));
        root.get('broken', () => rendering((to) => to.destroy(new Error('no shell'))));
        root.get('endless', () => endless);
        root.get('unread', () => unread);
      },
      {},
      way,
    );
    for (const path of ['/', '/piped']) expect(await (await ask(path)).text()).toBe('<p></p>');
    expect((await ask('/broken')).status).toBe(500);
    await ask('/unread', { method: 'HEAD' });
    await (await ask('/endless')).body.cancel();
    const aborts = () => [done, endless, unread].map(({ abort }) => abort.mock.calls.length);
    await vi.waitFor(() => expect(aborts()).toEqual([0, 1, 1]), 10_000);
    expect(logged.map((line) => line.err.message)).toEqual(['no shell']);
  });
});

test('a stream with only `pipe` that was destroyed before it is read is a 500', async () => {
  const { Readable } = createRequire(createRequire(import.meta.url).resolve('jszip'))('readable-stream');
  const { ask } = await serving((root) => {
    root.get('index', () => new Readable({ read() {} }));
    root.end(async (c) => void (c.res.body.destroy?.(), await turn()));
  });
  expect((await ask()).status).toBe(500);
});

test('a frozen error in a line of `c.log` is logged, and its secrets are not', async () => {
  const frozen = () => Object.freeze(new Error('cold'));
  const { ask, logged } = await answering((c) => {
    c.log.error({ err: frozen(), id: 1, password: 'hunter2' }, 'own');
    c.log.error(frozen());
    c.log.child({ id: 3 }).warn({ err: Object.assign(new Error('outer'), { inner: frozen() }) });
    return 'ok';
  });
  await ask();
  expect(logged).toMatchObject([
    { msg: 'own', id: 1, err: { type: 'Error', message: 'cold', stack: expect.stringContaining('cold') } },
    { msg: 'cold', err: { message: 'cold' } },
    { id: 3, err: { message: 'outer', inner: { message: 'cold' } } },
  ]);
  expect(JSON.stringify(logged)).not.toContain('hunter2');
});

test.each([
  ['br', 'ok\n'],
  ['deflate', ': hi\n\n'],
])('a short first line of a live body that was decoded from %s is not held back', async (coding, line) => {
  const live = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from(line)) });
  const { ask } = await answering(() => new Response(live, { headers: { 'content-encoding': coding } }));
  const got = await ask();
  const reader = got.body.getReader();
  const { value } = await reader.read();
  await reader.cancel();
  expect([got.headers.get('content-encoding'), Buffer.from(value).toString()]).toEqual([null, line]);
});
