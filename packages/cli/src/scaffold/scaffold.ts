import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { ChainringError } from '@chainring/dispatcher';
import { printable } from '../command/terminal.js';
import { packChainring } from './pack.js';

/** Each is kept in template/, flat and as text, so that it is neither compiled nor left out of a package. */
const TEMPLATES = [
  'README.md',
  '.gitignore',
  'tsconfig.json',
  'src/app.ts',
  'src/main.ts',
  'src/notes.ts',
  'test/app.test.ts',
];

interface Made {
  readonly summary: { readonly folder: string; readonly name: string; readonly files: readonly string[] };
  readonly text: string;
}

/** Makes a new app. It has its own tarball of Chainring, so it needs no registry and no checkout for that. */
export function scaffold(dir: string): Made {
  const folder = resolve(dir);
  requireEmpty(folder);
  const name = packageName(basename(folder));
  const files = new Map<string, string | Buffer>();
  const scratch = mkdtempSync(join(tmpdir(), 'chainring-new-'));
  try {
    const tarball = packChainring(scratch);
    files.set('package.json', manifest(name, `file:vendor/${tarball}`));
    files.set(`vendor/${tarball}`, readFileSync(join(scratch, tarball)));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  for (const file of TEMPLATES) {
    const template = new URL(`template/${basename(file).replace(/^\./, '')}.txt`, import.meta.url);
    files.set(file, readFileSync(template, 'utf8').replaceAll('{{name}}', name));
  }
  for (const [file, content] of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content, { flag: 'wx' });
  }

  const quoted = /^[\w./][\w./-]*$/.test(dir) ? dir : `'${folder.replaceAll("'", "'\\''")}'`;
  const steps = [`cd ${printable(quoted)}`, 'npm install', 'npm test', 'npm run dev'];
  const text = `Made ${name} in ${printable(folder)}. Next:\n\n${steps.map((step) => `  ${step}`).join('\n')}`;
  return { summary: { folder, name, files: [...files.keys()] }, text };
}

function requireEmpty(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (found === undefined || (found.isDirectory() && readdirSync(folder).every((name) => name === '.git')))
    return;
  throw new ChainringError('CHAINRING_FOLDER_NOT_EMPTY', `${folder} exists, and is not an empty folder.`, {
    remedy: 'Name a new or empty folder. Nothing was written.',
  });
}

function packageName(folder: string): string {
  const name = folder
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, 100)
    .replace(/^-|-$/g, '');
  // A package that has the name of its dependency would import itself.
  return ['', 'chainring', 'tsx', 'typescript'].includes(name) ? 'my-app' : name;
}

function manifest(name: string, chainring: string): string {
  const content = {
    name,
    version: '0.1.0',
    private: true,
    type: 'module',
    engines: { node: '>=20.19' },
    scripts: {
      dev: 'chainring dev',
      start: 'node --import tsx src/main.ts',
      test: 'node --import tsx --test test/*.test.ts',
      check: 'tsc && chainring check',
    },
    dependencies: { chainring, tsx: '^4.20.0' },
    devDependencies: { '@types/node': '^20.19.0', typescript: '^5.9.0' },
  };
  return `${JSON.stringify(content, undefined, 2)}\n`;
}
