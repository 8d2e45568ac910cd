import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { top } from '../../../test/support/files.js';

// In an installed package, a type from any other file is error TS2742.
test("the declarations of an app that exports its resources name only the package's exports", () => {
  const { config } = ts.readConfigFile(join(top, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, top);
  const file = join(top, 'packages/rest/test/roles.types.ts');
  const program = ts.createProgram([file], {
    ...options,
    noEmit: false,
    declaration: true,
    declarationMap: false,
  });
  let text = '';
  const write = (_name, written) => void (text = written);
  const { diagnostics } = program.emit(program.getSourceFile(file), write, undefined, true);
  expect(diagnostics.map(({ messageText }) => messageText)).toEqual([]);
  expect(text).toContain('export declare const books');
  expect([...new Set(text.match(/import\("\.[^"]*"\)\.\w+/g))]).toEqual([]);
}, 180_000);
