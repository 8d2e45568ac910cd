import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { appWith, project, top } from './project.js';

const HELLO = "interface Unused { a: 1 }\n\nroot.get('hello', (): string => 'hi');";
const MAKE = 'createApp({ controllers: [root] })';
const POOL = 'setInterval(() => {}, 1000);';
// It prints, since what a module throws after its `listen` would go unheard.
const NEVER_RUN = "console.error('ran too far');";

async function expectHello(files, args = '', file = Object.keys(files)[0], command = undefined) {
  const { status, json, stderr } = await project(files, command).run(`routes --json ${args}`.trim());
  expect(status, stderr).toBe(0);
  expect(stderr).not.toContain('ran too far');
  expect(json().routes).toMatchObject([{ path: '/hello', source: `${file}:4` }]);
}

describe('finds an app', () => {
  test.each([
    ['a named export', 'app.ts', `export const shop = ${MAKE}; ${POOL}`],
    ['an async function', 'src/app.ts', `export default async () => ${MAKE};`],
    [
      'a named function',
      'src/app.ts',
      `export const wipe = () => process.exit(9), buildApp = () => ({ app: ${MAKE} });`,
    ],
    [
      'a function that calls createApp',
      'app.ts',
      `export const erase = () => process.exit(9), shop = () => ${MAKE};`,
    ],
    ['a promise', 'src/app.ts', `export default Promise.resolve(${MAKE}); ${POOL}`],
    ['a handler', 'index.ts', `export default ${MAKE}.handler;`],
    [
      'listen under a top-level await',
      'src/main.ts',
      `${POOL} await ${MAKE}.listen({ port: 1 }); ${NEVER_RUN}`,
    ],
    ['a late listen', 'server.ts', `${POOL} setTimeout(() => ${MAKE}.listen({ port: 1 }), 1200);`],
    ['one that is only made', 'app.ts', `${POOL} ${MAKE};`],
  ])('%s', (_name, file, ending) => expectHello({ [file]: appWith(HELLO, ending) }));

  test('in a CommonJS package', () => expectHello({ 'app.ts': appWith(HELLO), 'package.json': '{}' }));

  test('by --app and --export', () =>
    expectHello(
      {
        'web/two.ts': appWith(
          HELLO,
          `export const a = createApp({ controllers: [] }), b = ${MAKE}; await a.listen();`,
        ),
      },
      '--app web/two.ts --export b',
    ));

  test.each([{ chainring: { app: 'web/x.ts' } }, { main: 'web/x.ts' }])('by %j', (fields) =>
    expectHello({
      'web/x.ts': appWith(HELLO),
      'app.ts': NEVER_RUN,
      'package.json': JSON.stringify({ type: 'module', ...fields }),
    }),
  );

  test('through main.ts when the function in app.ts needs arguments', () =>
    expectHello({
      'src/app.ts': appWith(
        HELLO,
        'export const createShop = ({ models }) => createApp({ controllers: [root], models });',
      ),
      'src/main.ts': "import { createShop } from './app.js'; await createShop({ models: {} }).listen();",
    }));

  const built = join(top, 'dist/cli/bin.js');
  test.skipIf(!existsSync(built))('of another copy of Chainring', () =>
    expectHello({ 'app.ts': appWith(HELLO) }, '', 'app.ts', [built]),
  );
});

test('what the app prints goes to stderr, and what it starts is ended', async () => {
  const noisy = `import { writeSync } from 'node:fs'; import { spawn } from 'node:child_process';
    console.log('one'); writeSync(1, 'two'); process.send?.('ready');
    spawn(process.execPath, ['-e', 'setTimeout(() => {}, 90_000)'], { stdio: 'inherit' });`;
  const { json, stderr } = await project({ 'app.ts': appWith(HELLO + noisy) }).run('routes --json');
  expect(json().routes).toHaveLength(1);
  expect(stderr).toBe('one\ntwo');
});

test.each([
  ['no entry', {}, '', 'NO_ENTRY', 'src/app.ts'],
  ['a missing --app', {}, ' --app nope.ts', 'NO_ENTRY', 'nope.ts'],
  ['a syntax error', { 'app.ts': '\nconst = 1;' }, '', 'APP_NOT_LOADED', 'app.ts:2'],
  [
    'a throw',
    { 'app.ts': 'type A = 1;\n\nthrow new Error("no database");' },
    '',
    'APP_NOT_LOADED',
    'app.ts:3',
  ],
  [
    'missing arguments',
    { 'app.ts': 'export default ({ url }) => url;' },
    '',
    'APP_NOT_LOADED',
    'without its arguments',
  ],
  [
    'a top-level await in a CommonJS package',
    { 'app.ts': appWith('', `await ${MAKE}.listen();`), 'package.json': '{}' },
    '',
    'APP_NOT_LOADED',
    '"type": "module"',
  ],
  ['a package that is not installed', { 'app.ts': "import 'absent';" }, '', 'APP_NOT_LOADED', 'npm install'],
  ['an exit', { 'app.ts': 'process.exit(0);' }, '', 'APP_NOT_LOADED', 'exit code 0'],
  ['an endless loop', { 'app.ts': 'for (;;);' }, ' --timeout 1', 'APP_NOT_LOADED', '--timeout'],
  ['no app', { 'app.ts': 'export const wipe = () => process.exit(9);' }, '', 'NO_APP', 'app.ts'],
  ['two apps', { 'app.ts': appWith('', `export const a = ${MAKE}, b = ${MAKE};`) }, '', 'NO_APP', 'a, b'],
  [
    'a set-up mistake',
    { 'app.ts': appWith("root.get('a', () => 1);\nroot.get('a', () => 2);") },
    '',
    'DUPLICATE_ACTION',
    'app.ts:3',
  ],
  ['an unknown option', {}, ' --nope', 'USAGE', '--nope'],
])('%s gives exit code 2 and the cause', async (_name, files, args, code, cause) => {
  const { status, json, stderr } = await project(files).run(`check --json${args}`);
  expect(json().error).toEqual({ code: `CHAINRING_${code}`, message: expect.stringContaining(cause) });
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
