import { mkdirSync, mkdtempSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { openApi } from '@chainring/rest';
import { onBothDatabases } from './support/databases.js';
import { driveBooks } from './support/drive-books.js';
import { libraryApi, TABLES } from './support/library-api.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test('the CRUD script compiles against the types that openapi-typescript generates', async () => {
  // Inside the project, so that the script's imports are found.
  mkdirSync(here('../../../.scratch'), { recursive: true });
  const folder = mkdtempSync(here('../../../.scratch/openapi-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const document = openApi(
    libraryApi(() => expect.unreachable()),
    { title: 'Library', version: '1' },
  );
  writeFileSync(join(folder, 'api.d.ts'), astToString(await openapiTS(document)));
  copyFileSync(here('support/drive-books.ts'), join(folder, 'drive-books.ts'));

  const program = ts.createProgram([join(folder, 'drive-books.ts')], {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  });
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  expect(errors).toEqual([]);
}, 180_000);

onBothDatabases('a generated client', (open) => {
  test('drives every verb over a socket', async () => {
    const app = libraryApi((await open(TABLES)).db);
    onTestFinished(app.close);
    await expect(driveBooks((await app.listen({ port: 0, tables: false })).url)).resolves.toBeUndefined();
  });
});
