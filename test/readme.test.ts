import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { controller, createApp, Int } from 'chainring';
import { expect, test } from 'vitest';
import { top } from './support/files.js';

test('the README shows the table of its example', () => {
  const root = controller('Root');
  root.link('user', { captureArgs: { id: Int } }).get('view', () => {});
  const table = createApp({ controllers: [root], logger: false }).dispatcher.table();
  expect(readFileSync(join(top, 'README.md'), 'utf8')).toContain(table.trim());
});
