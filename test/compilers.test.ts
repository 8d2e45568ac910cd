// The manual's examples against the built package, as a new project compiles them.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { examplesOf, PAGES } from './support/doc-examples.js';
import { projectFiles, top } from './support/files.js';

/** What `tsc --init` writes, with Node's types, as its comments advise. */
const compilerOptions = {
  module: 'nodenext',
  target: 'esnext',
  types: ['node'],
  declaration: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  strict: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  noUncheckedSideEffectImports: true,
  moduleDetection: 'force',
  skipLibCheck: true,
  noEmit: true,
};

// Inside the checkout, so that imports find its other packages.
const folder = join(top, '.scratch/compilers');
const read = (name) => readFileSync(join(top, name), 'utf8');

function write(name, text) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}

/** `declaration` checks that a type can be named only where it is exported. Other libraries' instances are left out. */
const exported = (code) => code.replace(/^const (?!\w+ = new )/gm, 'export const ');

/** A module that exports the result of each function of an entry point. */
async function resultsOf(entry) {
  const names = Object.entries(await import(entry)).flatMap(([name, value]) =>
    typeof value === 'function' && !/^class\b/.test(String(value)) ? [name] : [],
  );
  return [
    `import * as entry from '${entry}';`,
    'declare function resultOf<Of>(of: Of): Of extends (...args: never) => infer Result ? Result : unknown;',
    ...names.map((name) => `export const ${name}Result = resultOf(entry.${name});`),
  ].join('\n');
}

beforeAll(async () => {
  const built = readdirSync(join(top, 'dist'), { recursive: true }).filter((name) => name.endsWith('.d.ts'));
  const declarations = built.map((name) => [name, read(`dist/${name}`)]);
  // With no version, the compiler does not take two copies for one.
  const manifest = JSON.stringify({ type: 'module', exports: JSON.parse(read('package.json')).exports });
  const install = (project) => {
    write(`${project}/node_modules/chainring/package.json`, manifest);
    for (const [name, text] of declarations) write(`${project}/node_modules/chainring/dist/${name}`, text);
  };

  rmSync(folder, { recursive: true, force: true });
  write('package.json', '{ "type": "module" }');
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  install('.');
  write('options.ts', read('test/compilers/options.ts'));
  for (const entry of ['', '/session', '/sugar', '/rest', '/rest/database', '/test-client', '/dispatcher']) {
    write(`results${entry.replaceAll('/', '-')}.ts`, await resultsOf(`chainring${entry}`));
  }
  for (const page of projectFiles(PAGES)) {
    const project = page.replaceAll('/', '-');
    const files = Object.entries(examplesOf(read(page)));
    // A page that augments the package has a copy to itself, so that all pages can be one program.
    if (files.some(([, code]) => code.includes('declare module'))) install(project);
    for (const [name, code] of files) write(`${project}/${name}`, exported(code));
  }
});

test.each([
  ['5.9', '.'],
  ['6', 'test/compilers/6'],
  ['7', 'test/compilers/7'],
])(
  "the manual's examples compile with the settings of `tsc --init` in TypeScript %s",
  async (version, home) => {
    const typescript = `${home}/node_modules/typescript`;
    expect(JSON.parse(read(`${typescript}/package.json`)).version).toMatch(new RegExp(`^${version}\\.`));
    const tsc = join(top, typescript, 'bin/tsc');
    const errors = await promisify(execFile)(process.execPath, [tsc], { cwd: folder, timeout: 220_000 }).then(
      ({ stdout }) => stdout,
      ({ stdout, message }) => stdout || message,
    );
    expect(errors).toBe('');
  },
  240_000,
);
