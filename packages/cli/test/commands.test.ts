import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test, vi } from 'vitest';
import { appWith, project, top } from './project.js';

// Each run of the command is two processes that compile Chainring from its source.
vi.setConfig({ testTimeout: 180_000 });

const ACTIONS = `root.auto(() => true);
const signedIn = root.link('signedIn', { pathPart: '' });
const user = signedIn.link('user', { captureArgs: { id: Int } });
user.get('view', () => 'user');
root.get('login', () => 'form');
root.end(() => {});`;
const shop = () => project({ 'src/app.ts': appWith(ACTIONS) });

test('help, version and bad usage', async () => {
  const { run } = project();
  expect(await run('--help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/new.*dev.*routes.*explain.*check.*openapi.*Exit codes/s),
  });
  expect(await run('--version')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
  for (const args of [
    [],
    'rotues',
    'explain GET',
    'check --allow /a',
    'dev --port x',
    'routes --format xml',
  ]) {
    expect(await run(args), String(args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/\w/),
    });
  }
});

test('routes prints the tables, and with a filter whole chains', async () => {
  const { run } = shop();
  expect((await run('routes')).stdout).toMatch(/^Loaded Chained actions:.*\/login.*Loaded Private actions/s);
  expect((await run('routes USER')).stdout).toBe(`Loaded Chained actions:
.-------------------------------------+--------------------------------------.
| Path Spec                           | Private                              |
+-------------------------------------+--------------------------------------+
| /user/{Int}/view                    | /signedIn (0)                        |
|                                     | -> /signedIn/user (Int)              |
|                                     | => GET /signedIn/user/view (0)       |
'-------------------------------------+--------------------------------------'
`);
  expect(await run('routes nothing')).toMatchObject({ status: 1, stdout: '' });
  expect((await run('routes login --markdown')).stdout).toContain(
    '| `GET` | `/login` |  | `/login` | `src/app.ts:6` |',
  );
  expect((await run('routes --format mermaid')).stdout).toContain('link0 --> link1["/signedIn/user"]');
});

test('explain gives what will run, with lines, and colours only when asked', async () => {
  const { run } = shop();
  expect(await run('explain get /user/7/view?a=1')).toMatchObject({
    status: 0,
    stdout: `GET /user/7/view?a=1 goes to /signedIn/user/view.

Won: GET /user/{Int}/view
  auto      /auto                      src/app.ts:2
  link      /signedIn                  src/app.ts:3
  link      /signedIn/user (id = "7")  src/app.ts:4
  endpoint  /signedIn/user/view        src/app.ts:5
  end       /end                       src/app.ts:7
  It is the only one that fits.
`,
  });
  expect(await run('explain /user/x/view', { FORCE_COLOR: '1' })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('\x1b[31m'),
  });
  expect((await run('explain /login', { FORCE_COLOR: '1', NO_COLOR: '1' })).stdout).toMatch(
    /^GET \/login goes/,
  );
});

test('check reports a graph that would not start, and the other commands say so', async () => {
  const { run } = project({ 'app.ts': appWith("root.get('lost', { chained: '/nowhere' }, () => 1);") });
  const checked = await run('check --json');
  expect(checked.status).toBe(1);
  expect(checked.json()).toMatchObject({
    ok: false,
    errors: 1,
    problems: [{ actions: ['/lost'], message: expect.stringContaining('app.ts:2') }],
  });
  expect(await run('routes')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Unattached'),
    stderr: expect.stringContaining('will not start'),
  });
});

test('check --require and --against, from the command line', async () => {
  const { run, write } = shop();
  expect(await run('check --require /signedIn')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('/login (GET /login, src/app.ts:6)'),
  });
  write('routes.json', (await run('routes --json')).stdout);
  expect((await run('check --require /signedIn --allow /login --against routes.json')).status).toBe(0);
  write('src/app.ts', appWith(ACTIONS.replace("'user', {", "'user', { pathPart: 'users',")));
  expect(await run('check --against routes.json')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('GET /user/1/view, which /signedIn/user/view served, is gone'),
  });
});

test('openapi prints a valid document, named after the package', async () => {
  const document = (await shop().run('openapi')).json();
  expect(document.info).toEqual({ title: 'shop', version: '2.1.0' });
  expect(Object.keys(document.paths).sort()).toEqual(['/login', '/user/{id}/view']);
  expect(await new Validator().validate(document)).toEqual({ valid: true });
});

test('new never overwrites', async () => {
  const { run, folder } = project({ 'taken/.env': 'mine' });
  for (const dir of ['taken', 'taken/.env']) {
    expect(await run(`new ${dir}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('CHAINRING_FOLDER_NOT_EMPTY'),
    });
  }
  expect(readdirSync(join(folder, 'taken'))).toEqual(['.env']);
});

/** The `paths` that lead package names to the source, for a project outside the checkout. */
function sourcePaths() {
  const { paths } = JSON.parse(readFileSync(join(top, 'tsconfig.json'), 'utf8')).compilerOptions;
  return Object.fromEntries(Object.entries(paths).map(([name, [file]]) => [name, [join(top, file)]]));
}

// scripts/check-install.mjs also installs it, which needs a registry.
test.skipIf(!existsSync(join(top, 'dist/core/index.js')))(
  'new makes an app that has its own Chainring, and passes its test',
  async () => {
    const { run, folder } = project();
    const made = (await run(['new', 'My "App"', '--json'])).json();
    const cwd = join(folder, 'My "App"');
    const { name, dependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
    expect([name, made.folder]).toEqual(['my-app', cwd]);
    const packed = execFileSync('tar', ['-tzf', dependencies.chainring.replace('file:', '')], {
      cwd,
      encoding: 'utf8',
    });
    expect(packed).toContain('package/dist/core/index.js');
    const tsx = join(top, 'node_modules/tsx/dist/cli.mjs');
    const args = [
      tsx,
      '--tsconfig',
      join(top, 'tsconfig.json'),
      '--test',
      '--test-reporter=tap',
      'test/app.test.ts',
    ];
    expect(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' })).toContain('# pass 2');

    // It compiles, and is strict: the only error is in a guard that is added as a link.
    const loose = "notes.link('loose', (c) => c.user?.isEditor);";
    writeFileSync(join(cwd, 'src/loose.ts'), `import { notes } from './notes.js';\n${loose}`);
    const compilerOptions = { typeRoots: [join(top, 'node_modules/@types')], paths: sourcePaths() };
    writeFileSync(join(cwd, 'check.json'), JSON.stringify({ extends: './tsconfig.json', compilerOptions }));
    const tsc = [join(top, 'node_modules/typescript/bin/tsc'), '-p', 'check.json'];
    const { stdout } = spawnSync(process.execPath, tsc, { cwd, encoding: 'utf8' });
    // Chainring's own source is written for other settings; a user gets its declarations.
    expect(stdout.match(/^[^.\s]\S*(?=\(\d+,\d+\): error)/gm)).toEqual(['src/loose.ts']);
    expect(stdout).toContain('Use guard');
  },
);
