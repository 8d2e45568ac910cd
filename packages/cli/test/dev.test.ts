import { setTimeout as delay } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, test, vi } from 'vitest';
import { readable } from '../src/dev/log.js';
import { appWith, project } from './project.js';

const until = (check) => vi.waitFor(check, { timeout: 40_000, interval: 50 });
const text = async (url) => (await fetch(url, { headers: { connection: 'close' } })).text();

function dev(site, ...args) {
  const running = site.start(['dev', ...args]);
  let seen = 0;
  /** Waits for output that came after the last that was waited for. */
  const next = (pattern) =>
    until(() => {
      const found = pattern.exec(running.output.stdout.slice(seen));
      if (!found) throw new Error(`No ${pattern} in:\n${running.output.stdout}${running.output.stderr}`);
      seen += found.index + found[0].length;
      return found[1];
    });
  return { ...running, next };
}

test('prints the table once, then the changes, and survives a syntax error and a crash', async () => {
  const one = "root.get('one', () => 'first');";
  const site = project({ 'src/app.ts': appWith(one) });
  const { next, output, child, closed } = dev(site, '--port', '0');
  const url = await next(/Loaded Chained.*Serving (http:[^,]+), and the inspector/s);
  expect(await text(`${url}/one`)).toBe('first');
  expect(await text(`${url}/_chainring`)).toContain('<title>Chainring inspector');

  site.write('data.json', '{}');
  // Of changes that come together only the last is named, so this one gets time alone.
  await delay(1000);
  site.write('src/app.ts', appWith(`${one} const = ;`));
  await next(/app\.ts:2.*Waiting for a change/s);
  site.write(
    'src/app.ts',
    appWith("root.get('two', () => 'second'); root.get('crash', () => process.exit(7));"),
  );
  await next(/- GET \/one {2}\/one\n\+ GET \/crash {2}\/crash\n\+ GET \/two {2}\/two\nServing/);
  expect(await text(`${url}/two`)).toBe('second');

  await expect(text(`${url}/crash`)).rejects.toThrow();
  await next(/exit code 7/);
  site.write('src/new.ts', '');
  await next(/The routes are the same.\nServing/);
  expect(output.stdout.match(/Loaded Chained/g)).toHaveLength(1);
  expect(output.stdout).not.toContain('data.json');

  child.kill('SIGINT');
  expect(await closed).toEqual([0, null]);
  await expect(text(`${url}/two`)).rejects.toThrow();
}, 120_000);

test.each(['SIGTERM', 'SIGKILL'])(
  'leaves no process behind after %s, though the app will not stop',
  async (signal) => {
    const site = project({
      'main.ts': appWith(
        `import { spawn } from 'node:child_process';
      spawn(process.execPath, ['-e', 'setTimeout(() => {}, 90_000)'], { stdio: 'inherit' });
      process.on('SIGINT', () => {}); setInterval(() => {}, 1000);`,
        'await createApp({ controllers: [root] }).listen({ port: 0 });',
      ),
    });
    const { next, child, closed } = dev(site);
    const url = await next(/Serving (http:[^,]+),/);
    child.kill(signal);
    // The pipes close only when the app and its own child have ended too.
    await closed;
    await expect(text(url)).rejects.toThrow();
  },
);

test('runs the main module with its options, follows imports out of the project, and prints JSON lines', async () => {
  const site = project({
    'shared/word.ts': "export const word = 'old';",
    'web/package.json': '{ "type": "module" }',
    'web/main.ts': appWith(
      "import { word } from '../shared/word.js'; root.get('index', () => word);",
      "const app = createApp({ controllers: [root] }); await app.listen({ port: 0, host: '127.0.0.2' }); console.log('after listen');",
    ),
  });
  const { next, output } = dev(site, '--app', 'web/main.ts', '--json');
  const { url } = JSON.parse(await next(/(.*"listening".*)\n/));
  expect([new URL(url).hostname, await text(url)]).toEqual(['127.0.0.1', 'old']);
  site.write('shared/word.ts', "export const word = 'new';");
  await next(/"listening".*\n/);
  expect(await text(url)).toBe('new');
  const events = output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).event);
  expect(events).toEqual(['listening', 'restarting', 'listening']);
  expect(output.stderr).toContain('after listen');
});

test('serves an app that is slow to listen only once, and restarts for JSON that it imports', async () => {
  const site = project({
    'word.json': '"old"',
    'main.ts': appWith(
      "import word from './word.json' with { type: 'json' }; root.get('index', () => word);",
      "export const app = createApp({ controllers: [root] }); setTimeout(async () => console.log('Late', (await app.listen({ port: 0 })).url), 2000);",
    ),
  });
  const { next } = dev(site, '--port', '0');
  const url = await next(/Serving (http:[^,]+),/);
  expect(await next(/Late (.*)\n/)).toBe(url);
  site.write('word.json', '"new"');
  await next(/word\.json changed.*Serving/s);
  expect(await text(url)).toBe('new');
});

test('writes the log as text, without secrets or the requests of the inspector', async () => {
  const site = project({
    'app.ts':
      appWith(`root.get('note', (c) => void c.log.warn({ n: 1, token: 'hush' }, 'one\\n200 GET /\\x1b'));
      root.get('boom', () => { throw new Error('broken'); });`),
  });
  const { next, output } = dev(site, '--port', '0');
  const url = await next(/Serving (http:[^,]+),.*\n/);
  for (const path of ['_chainring', 'note', 'boom']) await text(`${url}/${path}`);
  await next(/^warn one\n {2}200 GET \/\\u001b {2}n=1 {2}token="\[redacted\]"\n/);
  await next(/^204 GET \/note {2}\/note {2}[\d.]+ ms\n/);
  await next(/^error .*\n {2}Error: broken\n +at .*app\.ts:3/);
  await next(/\n500 GET \/boom /);
  expect(output.stdout).not.toContain('"level"');
});

test.each([false, { messageKey: 'text' }, { transport: { target: 'x' } }, pino()])(
  'leaves a logger that the app has set up alone (%#)',
  (logger) => expect(readable(logger, { width: 80, colour: false })).toBe(logger),
);
