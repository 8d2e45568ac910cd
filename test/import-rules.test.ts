import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { top } from './support/files.js';

/** Runs the project's import rules on a checkout that has only these files. */
function lint(files) {
  const folder = mkdtempSync(join(tmpdir(), 'chainring-imports-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ['.dependency-cruiser.mjs', 'tsconfig.json', 'tsconfig.base.json']) {
    copyFileSync(join(top, name), join(folder, name));
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const command = join(top, 'node_modules/.bin/depcruise');
  const { status, stdout } = spawnSync(command, ['packages', 'apps'], { cwd: folder, encoding: 'utf8' });
  const found = [...stdout.matchAll(/error ([\w-]+): (\S+)/g)].map(([, rule, file]) => `${rule} ${file}`);
  return { status, found: found.sort() };
}

const core = 'packages/core/src';
const circle = (folder, back) => ({
  [`${folder}/a.ts`]: "import './b.js'; export class A {}",
  [`${folder}/b.ts`]: back,
});

test('imports that go down, and circles of types alone, pass', () => {
  const { status, found } = lint({
    [`${core}/index.ts`]: "export * from './app/a.js';",
    [`${core}/app/a.ts`]: "import '../http/deep/a.js';",
    ...circle(`${core}/http/deep`, "import type { A } from './a.js';"),
    ...circle('apps/one/src', "export type { A } from './a.js';"),
    ...circle('apps/two/src', "export type B = import('./a.js').A;"),
  });
  expect({ status, found }).toEqual({ status: 0, found: [] });
});

test('each planted mistake is refused', () => {
  const { status, found } = lint({
    [`${core}/index.ts`]: 'export {};',
    [`${core}/app/a.ts`]: 'export class A {}',
    [`${core}/route/value.ts`]: "import { A } from '../app/a.js';",
    [`${core}/http/deep/type.ts`]: "import type { A } from '../../app/a.js';",
    [`${core}/types/inline.ts`]: "export type B = import('../app/a.js').A;",
    [`${core}/graph/dynamic.ts`]: "await import('../app/a.js');",
    [`${core}/node/entry.ts`]: "import type {} from '@chainring/core';",
    [`${core}/new/a.ts`]: 'export {};',
    [`${core}/loose.ts`]: 'export {};',
    ...circle('apps/value/src', "import { A } from './a.js';"),
    ...circle('apps/inline/src', "import { type A } from './a.js';"),
    ...circle('packages/rest/src', "export { type A } from './a.js';"),
    'packages/session/src/index.ts': "import '@chainring/sugar';",
    'packages/sugar/src/index.ts': "import '@chainring/session';",
    'apps/lost/src/a.ts': "import './missing.js';",
  });
  expect(found).toEqual([
    `import-up-from-graph ${core}/graph/dynamic.ts`,
    `import-up-from-http ${core}/http/deep/type.ts`,
    `import-up-from-node ${core}/node/entry.ts`,
    `import-up-from-route ${core}/route/value.ts`,
    `import-up-from-types ${core}/types/inline.ts`,
    `on-no-floor ${core}/loose.ts`,
    `on-no-floor ${core}/new/a.ts`,
    'run-time-circle apps/inline/src/a.ts',
    'run-time-circle apps/value/src/a.ts',
    'run-time-circle packages/rest/src/a.ts',
    'run-time-circle packages/session/src/index.ts',
    'unresolved apps/lost/src/a.ts',
  ]);
  expect(status).toBeGreaterThan(0);
});
