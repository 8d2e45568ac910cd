import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { examplesOf } from '../../../test/support/doc-examples.js';
import { project, top } from './project.js';

test("the tutorial's files pass its test, and its commands answer as it says", async () => {
  const page = readFileSync(join(top, 'docs/tutorial.md'), 'utf8');
  const { folder, run } = project(examplesOf(page));
  const tsx = [join(top, 'node_modules/tsx/dist/cli.mjs'), '--tsconfig', join(top, 'tsconfig.json')];
  const args = [...tsx, '--test', '--test-reporter=tap', 'test/app.test.ts'];
  expect(execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' })).toContain('# pass 1');

  const commands = [...page.matchAll(/^npx chainring (.*?) +#/gm)].map(([, command]) => run(command));
  expect(await Promise.all(commands)).toMatchObject([
    { status: 0, stdout: expect.stringMatching(/\/notes\/\{Int\}\/word-count.*\[guard\]/s) },
    { status: 1, stdout: expect.stringContaining('fails the constraint Int') },
    { status: 0, stdout: 'Checked 5 routes: no problems.\n' },
  ]);
}, 120_000);
