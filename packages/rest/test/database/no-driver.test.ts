import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { top } from '../../../../test/support/files.js';

// Node's own resolver fails for both drivers, as where neither is installed.
const hook = `export const resolve = (name, context, next) =>
  next(['pg', 'better-sqlite3'].includes(name) ? './absent.js' : name, context);`;
const script = `
  import { register } from 'node:module';
  register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
  const { openDatabase } = await import('./packages/rest/src/database/index.ts');
  for (const url of [':memory:', 'postgres://127.0.0.1/unused'])
    await openDatabase(url).catch(({ code, message }) => console.log(code, message));`;

test('a driver that is not installed is named, with the command that installs it', async () => {
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: top });
  expect(stdout.match(/CHAINRING_\w+|npm install [\w-]+/g)).toEqual([
    'CHAINRING_DATABASE_NO_DRIVER',
    'npm install better-sqlite3',
    'CHAINRING_DATABASE_NO_DRIVER',
    'npm install pg',
  ]);
});
