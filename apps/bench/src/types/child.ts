import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { takeCommands } from '../harness/commands.js';
import { SOURCES, type SourceName } from './sources.js';

/** Never written. Its place makes the compiler find the built packages, as it would for a user. */
const FILE = fileURLToPath(new URL('app.ts', import.meta.url)).replaceAll('\\', '/');

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
};

const commands = {
  check(name: SourceName, links: number): { instantiations: number; ms: number } {
    const host = ts.createCompilerHost(OPTIONS);
    const { readFile } = host;
    host.readFile = (path) => (path === FILE ? SOURCES[name](links) : readFile(path));
    const program = ts.createProgram([FILE], OPTIONS, host);
    program.getTypeChecker();

    const started = performance.now();
    const errors = program.getSemanticDiagnostics(program.getSourceFile(FILE));
    const ms = performance.now() - started;
    if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors.slice(0, 3), host));
    return { instantiations: program.getInstantiationCount(), ms };
  },
};

export type TypesCommands = typeof commands;
takeCommands(commands);
