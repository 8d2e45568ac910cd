import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';

export const top = fileURLToPath(new URL('../../../', import.meta.url));
const fromSource = [
  '--import',
  pathToFileURL(join(top, 'node_modules/tsx/dist/loader.mjs')).href,
  join(top, 'packages/cli/src/bin.ts'),
];

export const IMPORTS =
  "import { constraint, controller, createApp, Int, mount, oneOf, Str } from 'chainring';";

/** An app's module, whose second line is the first of `actions`. */
export const appWith = (actions, ending = 'export default createApp({ controllers: [root] });') =>
  `${IMPORTS} const root = controller('Root');\n${actions}\n${ending}\n`;

/** A folder outside the checkout, in which `chainring` leads to the source, and the command run in it. */
export function project(files = {}, command = fromSource) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'chainring-cli-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, text) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  const manifest = '{ "name": "shop", "version": "2.1.0", "type": "module" }';
  for (const [name, text] of Object.entries({ 'package.json': manifest, ...files })) write(name, text);

  const start = (args, env = {}) => {
    const { NO_COLOR, FORCE_COLOR, COLUMNS, PORT, ...inherited } = process.env;
    const child = spawn(process.execPath, [...command, ...args], {
      cwd: folder,
      env: { ...inherited, TSX_TSCONFIG_PATH: join(top, 'tsconfig.json'), ...env },
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    // Only when every process that has its pipes has ended.
    const closed = once(child, 'close');
    onTestFinished(async () => void (child.kill(), await closed));
    return { child, output, closed };
  };
  const run = async (args, env) => {
    const { output, closed } = start(Array.isArray(args) ? args : args.split(' '), env);
    const [status] = await closed;
    return { status, ...output, json: () => JSON.parse(output.stdout) };
  };
  return { folder, write, start, run };
}
