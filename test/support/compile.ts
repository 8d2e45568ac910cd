import { join, relative } from 'node:path';
import ts from 'typescript';
import { top } from './files.js';

const { config } = ts.readConfigFile(join(top, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, top);

const host = ts.createCompilerHost(options);
const parse = host.getSourceFile;
const parsed = new Map<string, ts.SourceFile | undefined>();

function check(files: string[], texts: Record<string, string>): { program: ts.Program; errors: string[] } {
  host.getSourceFile = (name, version) => {
    if (name in texts) return ts.createSourceFile(name, texts[name]!, version);
    if (!parsed.has(name)) parsed.set(name, parse(name, version));
    return parsed.get(name);
  };
  const program = ts.createProgram(files, options, host);
  const errors = files.flatMap((name) => {
    const file = program.getSourceFile(name)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      (found) => {
        const { line } = file.getLineAndCharacterOfPosition(found.start ?? 0);
        return `${relative(top, name)}:${line + 1}: ${ts.flattenDiagnosticMessageText(found.messageText, '\n')}`;
      },
    );
  });
  return { program, errors };
}

/**
 * The compiler's messages for these files, as one program of their own, since each may augment `AppTypes`
 * differently. `texts` stands in for files that are not on disk.
 */
export function typeErrors(files: string[], texts: Record<string, string> = {}): string[] {
  return check(files, texts).errors;
}

/** How many type instantiations it takes to check `text`, which must compile. */
export function instantiations(file: string, text: string): number {
  const { program, errors } = check([file], { [file]: text });
  if (errors.length > 0) throw new Error(errors[0]);
  return program.getInstantiationCount();
}
