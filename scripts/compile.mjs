// Builds the workspace in the current folder from nothing, so that a removed file leaves no output behind.
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// The maps name the files in src/ and hold no copy of them: an editor needs the files, so packages ship those.
const args = [tsc, '-p', 'tsconfig.build.json', '--sourceMap', '--declarationMap'];
const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// Styles, browser scripts and templates stay beside the module that reads them.
cpSync('src', 'dist', { recursive: true, filter: (path) => !path.endsWith('.ts') });
