// The places where an app must run, and how to start it in each.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { top } from '../support/files.js';

const here = import.meta.dirname;
const tool = (name: string): string => join(here, 'node_modules/.bin', name);

/** Whether the runtimes and esbuild are installed. Without them only plain Node is tested. */
export const hasTools = existsSync(tool('esbuild'));
if (!hasTools && process.env['REQUIRE_SERVICES']) {
  throw new Error('REQUIRE_SERVICES is set, but `npm ci --prefix test/runtimes` has not run.');
}

// A project with the built package installed. It is inside the checkout, so that the other packages are found.
mkdirSync(join(top, '.scratch'), { recursive: true });
const project = mkdtempSync(join(top, '.scratch/runtimes-'));
cpSync(join(here, 'app'), project, { recursive: true });
for (const name of ['package.json', 'dist']) {
  cpSync(join(top, name), join(project, 'node_modules/chainring', name), { recursive: true });
}
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
// Hides the checkout's tsconfig.json, which leads `chainring` to its source.
writeFileSync(join(project, 'tsconfig.json'), '{}');
mkdirSync(join(project, 'public'));
writeFileSync(join(project, 'public/note.txt'), 'A static note');
mkdirSync(join(project, 'controllers'));
writeFileSync(
  join(project, 'controllers/found.js'),
  `import { controller } from 'chainring';
  export const found = controller('Found');
  found.get('found', () => 'Found on disk');`,
);

/** Bundles run here, with no node_modules in reach. */
const elsewhere = mkdtempSync(join(tmpdir(), 'chainring-bundles-'));

export function removeFolders(): void {
  for (const folder of [project, elsewhere]) rmSync(folder, { recursive: true, force: true });
}

/** Bundles one of the app's modules. With `lacking`, it does so where those packages are not installed. */
export function bundle(entry: string, format: 'esm' | 'cjs', lacking: string[] = []): string {
  const file = join(elsewhere, [entry, ...lacking, format === 'esm' ? 'mjs' : 'cjs'].join('.'));
  const flags = ['--bundle', '--platform=node', `--format=${format}`, `--outfile=${file}`];
  // An alias to a package that does not exist fails to resolve, as a missing package does.
  const aliases = lacking.map((name) => `--alias:${name}=${name}-is-not-installed`);
  if (!existsSync(file)) {
    execFileSync(tool('esbuild'), [`${entry}.js`, ...flags, ...aliases], { cwd: project, stdio: 'pipe' });
  }
  return file;
}

export interface Target {
  readonly name: string;
  readonly runtime: 'node' | 'bun' | 'deno' | 'workerd';
  readonly serve: 'listen' | 'bun' | 'deno' | 'worker';
  readonly format?: 'esm' | 'cjs';
  /** The compatibility date of workerd. */
  readonly date?: string;
}

export const targets: Target[] = [
  { name: 'Node', runtime: 'node', serve: 'listen' },
  { name: 'an ESM bundle', runtime: 'node', serve: 'listen', format: 'esm' },
  { name: 'a CommonJS bundle', runtime: 'node', serve: 'listen', format: 'cjs' },
  { name: 'Bun, by listen', runtime: 'bun', serve: 'listen' },
  { name: 'Bun.serve', runtime: 'bun', serve: 'bun' },
  { name: 'Deno, by listen', runtime: 'deno', serve: 'listen' },
  { name: 'Deno.serve', runtime: 'deno', serve: 'deno' },
  { name: 'workerd', runtime: 'workerd', serve: 'worker', format: 'esm', date: '2026-04-01' },
  { name: 'workerd, at its oldest', runtime: 'workerd', serve: 'worker', format: 'esm', date: '2025-09-15' },
];

export const canRun = ({ runtime, format }: Target): boolean => hasTools || (runtime === 'node' && !format);

const COMMANDS = {
  node: [process.execPath],
  bun: [tool('bun'), '--no-install'],
  deno: [tool('deno'), 'run', '--allow-all', '--cached-only', '--no-lock', '--node-modules-dir=manual'],
  workerd: [process.execPath, join(here, 'workerd.js')],
};

export interface Running {
  /** The URL, or `nothing: ` and the code of the refusal. */
  readonly url: string;
  /** All that it has printed. */
  output(): string;
  /** Sends SIGTERM, and gives the exit code. */
  stop(): Promise<number | null>;
}

/** Starts one of the app's modules, and waits until it says that it serves. */
export async function start(
  { runtime, serve, format, date }: Target,
  entry: string,
  env: Record<string, string> = {},
  lacking: string[] = [],
): Promise<Running> {
  const [command, ...args] = COMMANDS[runtime];
  const child = spawn(command, [...args, format ? bundle(entry, format, lacking) : `${entry}.js`], {
    cwd: format ? elsewhere : project,
    env: {
      PATH: process.env['PATH'],
      HOME: elsewhere,
      DO_NOT_TRACK: '1',
      DENO_NO_UPDATE_CHECK: '1',
      NO_COLOR: '1',
      SERVE: serve,
      COMPATIBILITY_DATE: date,
      FOLDER: project,
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 300_000,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill();
    const last = setTimeout(() => child.kill('SIGKILL'), 15_000);
    const [code] = await exited.finally(() => clearTimeout(last));
    return code;
  };
  const served = () => /^Serving (.*)\n/m.exec(output)?.[1];
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  await vi.waitUntil(() => served() ?? hasEnded(), { timeout: 40_000 }).catch(stop);
  const url = served();
  if (url === undefined) throw new Error(`It did not start:\n${output}`);
  return { url, output: () => output, stop };
}
