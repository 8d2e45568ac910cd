import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appWith, project } from './project.js';

test.each([
  ['CHAINRING_NO_ENTRY', 'routes', {}, 'src/app.ts'],
  ['CHAINRING_NO_APP', 'routes', { 'app.ts': 'export const answer = 42;' }, 'app.ts'],
  ['CHAINRING_APP_NOT_LOADED', 'routes', { 'app.ts': "throw new Error('no database');" }, 'no database'],
  [
    'CHAINRING_BAD_ROUTES_FILE',
    'check --against old.json',
    { 'app.ts': appWith(''), 'old.json': '{' },
    'old.json',
  ],
  ['CHAINRING_COMMAND_FAILED', 'new taken/shop', { taken: 'a file' }, 'ENOTDIR'],
])('%s ends `%s` with status 2', async (code, command, files, text) => {
  const { status, json } = await project(files).run(`${command} --json`);
  expect([status, json().error]).toEqual([2, { code, message: expect.stringContaining(text) }]);
});

test('`new` writes nothing when there is no npm to pack with', async () => {
  const { run, folder } = project();
  const { status, json } = await run('new shop --json', { PATH: folder });
  expect([status, json().error.code]).toEqual([2, 'CHAINRING_CANNOT_PACK']);
  expect(existsSync(join(folder, 'shop'))).toBe(false);
});

test('`check --against` gives each kind of change its code', async () => {
  const secret =
    "root.get('secret', { args: [constraint('Secret', (text) => text === 'open sesame')] }, () => {});";
  const { run, write } = project({
    'app.ts': appWith(`${secret}
      root.get('gone', () => {});
      root.get('moved', () => {});
      root.post('form', () => {});`),
  });
  write('old.json', (await run('routes --json')).stdout);
  write(
    'app.ts',
    appWith(`${secret}
      root.get('other', { pathPart: 'moved' }, () => {});
      root.put('form', () => {});`),
  );
  const { status, json } = await run('check --against old.json --json');
  expect(status).toBe(1);
  expect(Object.fromEntries(json().problems.map(({ code, actions }) => [actions[0], code]))).toEqual({
    '/gone': 'CHAINRING_URL_GONE',
    '/moved': 'CHAINRING_URL_MOVED',
    '/form': 'CHAINRING_METHOD_LOST',
    '/secret': 'CHAINRING_ROUTE_UNTRIED',
  });
});
