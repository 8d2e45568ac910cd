// Checks of an installed package's source maps and declaration maps, for check-install.mjs.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readJson } from './workspaces.mjs';

const lineOf = (file, line) => readFileSync(file, 'utf8').split('\n')[line - 1];

/** Every compiled file has a map, and every map names only TypeScript files that the package has. */
export function checkMaps(installed) {
  const compiled = readdirSync(join(installed, 'dist'), { recursive: true })
    .filter((file) => /\.(js|d\.ts)$/.test(file) && !file.split(sep).includes('assets'))
    .map((file) => join(installed, 'dist', file));
  assert.ok(compiled.length > 0);
  for (const file of compiled) {
    const [, map] = /^\/\/# sourceMappingURL=(.+)/m.exec(readFileSync(file, 'utf8')) ?? [];
    assert.ok(map, `${file} names no map`);
    for (const source of readJson(join(dirname(file), map)).sources) {
      const path = join(dirname(file), source);
      const isShipped = path.startsWith(installed + sep) && path.endsWith('.ts') && existsSync(path);
      assert.ok(isShipped, `The map of ${file} leads to ${source}`);
    }
  }
}

/** Runs code that throws. The top of its stack must be a line with `text`, in a TypeScript file at or below `within`. */
export function checkStack(folder, code, { within, text }) {
  const args = ['--enable-source-maps', '--input-type=module', '-e', code];
  const { stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8', timeout: 60_000 });
  const [, place = '', line] = /^ +at (?:.* \()?(.+):(\d+):\d+\)?$/m.exec(stderr) ?? [];
  const file = place.startsWith('file:') ? fileURLToPath(place) : place;
  assert.ok(file.startsWith(within) && file.endsWith('.ts') && lineOf(file, line).includes(text), stderr);
}

/** Asks the editors' language server where an imported function is defined. It must be that function's source. */
export function checkDefinition(folder, name, specifier) {
  const file = join(folder, 'definition.ts');
  writeFileSync(file, `import { ${name} } from '${specifier}';\n${name};\n`);
  const compilerOptions = { module: 'nodenext', types: [] };
  const input = [
    ['compilerOptionsForInferredProjects', { options: compilerOptions }],
    ['open', { file }],
    ['definition', { file, line: 2, offset: 1 }],
  ].map(([command, args], seq) => `${JSON.stringify({ seq, type: 'request', command, arguments: args })}\n`);
  const server = createRequire(import.meta.url).resolve('typescript/lib/tsserver.js');
  const { stdout } = spawnSync(process.execPath, [server, '--disableAutomaticTypingAcquisition'], {
    input: input.join(''),
    encoding: 'utf8',
    timeout: 120_000,
  });
  const answer = stdout.split('\n').find((line) => line.includes('"command":"definition"'));
  const [found] = JSON.parse(answer ?? '{}').body ?? [];
  assert.ok(found && /(?<!\.d)\.ts$/.test(found.file), `${name} is defined at: ${answer ?? stdout}`);
  assert.match(lineOf(found.file, found.start.line), new RegExp(`function ${name}\\b`));
}
