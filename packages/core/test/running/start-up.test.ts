import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test('under `logger: false`, pino is loaded only once the log is used', () => {
  const output = execFileSync(process.execPath, ['--import', 'tsx', here('fixtures/libraries.ts')], {
    cwd: here('../../../..'),
    encoding: 'utf8',
    timeout: 30_000,
  });
  expect(JSON.parse(output)).toEqual({ text: 'hello', before: false, after: true, level: 'silent' });
});
