// Installs Chainring as a user would, in empty folders outside the checkout, and runs an app in each.
// The install from git takes what is committed; the tarballs take the working tree.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkDefinition, checkMaps, checkStack } from './check-maps.mjs';
import { readJson } from './workspaces.mjs';

const top = resolve('.');
const scratch = mkdtempSync(join(tmpdir(), 'chainring-install-'));
const tool = (name) => join(top, 'node_modules/.bin', name);

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 20 * 60_000 }).trim();
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')} failed in ${cwd}:\n${error.stdout}${error.stderr}`, {
      cause: error,
    });
  }
}

function pack(folder) {
  const tarball = join(scratch, run(folder, 'npm', 'pack', '--pack-destination', scratch).split('\n').at(-1));
  run(folder, tool('publint'), 'run', tarball, '--strict');
  // The packages are ESM only; `require()` of them is tried below, on the Node versions that allow it.
  run(folder, tool('attw'), tarball, '--profile', 'esm-only');
  return tarball;
}

function installAndRun(name, specifiers, app, types) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...specifiers);
  copyFileSync(join(top, 'test/install', app), join(folder, 'app.ts'));
  for (const [module, moduleResolution] of [
    ['nodenext', 'nodenext'],
    ['esnext', 'bundler'],
  ]) {
    const compilerOptions = {
      strict: true,
      sourceMap: true,
      declaration: true,
      target: 'es2022',
      module,
      moduleResolution,
      types,
    };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['app.ts'] }));
    run(folder, tool('tsc'), '-p', '.');
    run(folder, process.execPath, 'app.js');
  }
  console.log(`${name}: runs, and type-checks under nodenext and bundler`);
  return folder;
}

function checkRoot(name, specifier) {
  const folder = installAndRun(name, [specifier, '@types/node@20'], 'app.ts', ['node']);
  assert.ok(!readdirSync(join(folder, 'node_modules')).includes('@chainring'));
  for (const subpath of Object.keys(readJson('package.json').exports)) {
    run(folder, process.execPath, '--input-type=commonjs', '-e', `require('chainring${subpath.slice(1)}')`);
  }

  const installed = join(folder, 'node_modules/chainring');
  checkMaps(installed);
  checkStack(folder, "import { controller } from 'chainring'; controller('Root').get('a/b', () => {});", {
    within: join(installed, 'dist/core/src/declare/declaration.ts'),
    text: 'new ChainringError(',
  });
  for (const [name, subpath] of [
    ['createApp', ''],
    ['sessions', '/session'],
    ['openApi', '/rest'],
  ]) {
    checkDefinition(folder, name, `chainring${subpath}`);
  }
  // The app asserts the `file:line` of its actions, in whichever file the stack names.
  assert.equal(run(folder, process.execPath, 'app.js'), 'app.js');
  assert.equal(run(folder, process.execPath, '--enable-source-maps', 'app.js'), 'app.ts');
  assert.equal(run(folder, process.execPath, '--import', 'tsx', 'app.ts'), 'app.ts');
  console.log(`${name}: stacks and definitions lead to the source, and actions to the app`);
  return folder;
}

try {
  const alone = installAndRun('dispatcher', [pack(join(top, 'packages/dispatcher'))], 'dispatcher.ts', []);
  const installed = Object.keys(readJson(join(alone, 'package-lock.json')).packages);
  assert.deepEqual(installed, ['', 'node_modules/@chainring/dispatcher']);
  run(alone, process.execPath, '--input-type=commonjs', '-e', "require('@chainring/dispatcher')");
  const dispatcher = join(alone, 'node_modules/@chainring/dispatcher');
  checkMaps(dispatcher);
  checkStack(
    alone,
    "import { createDispatcher } from '@chainring/dispatcher'; createDispatcher([{ name: 1 }]);",
    {
      within: join(dispatcher, 'src'),
      text: 'new ChainringError(',
    },
  );
  checkDefinition(alone, 'createDispatcher', '@chainring/dispatcher');
  console.log('dispatcher: stacks and definitions lead to the source');

  const fromTarball = checkRoot('tarball', pack(top));
  run(fromTarball, 'npx', 'chainring', 'new', '../scaffold');
  const scaffold = join(scratch, 'scaffold');
  run(scaffold, 'npm', 'install', '--no-audit', '--no-fund');
  run(scaffold, 'npm', 'test');
  assert.match(run(scaffold, 'npx', 'chainring', 'routes'), /Loaded Chained actions/);
  console.log('scaffold: installs, and passes its test');

  if (!process.argv.includes('--no-git')) checkRoot('git', `git+${pathToFileURL(top)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
