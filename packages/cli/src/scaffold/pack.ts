import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ChainringError } from '@chainring/dispatcher';
import { ownPackages } from '../command/packages.js';

/** Packs the copy of Chainring that is running into an empty folder, and gives the tarball's name. */
export function packChainring(scratch: string): string {
  const own = [...ownPackages()].find(({ manifest }) => manifest['name'] === 'chainring');
  if (own === undefined || !existsSync(join(own.folder, 'dist/core/index.js'))) {
    throw new ChainringError(
      'CHAINRING_CANNOT_PACK',
      'This command is not part of a built `chainring` package.',
      {
        remedy: 'In a checkout, run `npm run build` first.',
      },
    );
  }
  // A copy is packed, with no scripts: npm 10 runs `prepare` even under --ignore-scripts, and only a checkout can.
  const { scripts, workspaces, devDependencies, packageManager, ...manifest } = own.manifest;
  const copy = join(scratch, 'package');
  mkdirSync(copy);
  writeFileSync(join(copy, 'package.json'), `${JSON.stringify(manifest, undefined, 2)}\n`);
  for (const name of ['dist', 'README.md', 'LICENSE']) {
    if (existsSync(join(own.folder, name)))
      cpSync(join(own.folder, name), join(copy, name), { recursive: true });
  }

  // The flags of the npm command that started this one, such as --workspace, must not steer it.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
  const args = [
    'pack',
    '--ignore-scripts',
    '--pack-destination=..',
    '--loglevel=error',
    '--no-update-notifier',
  ];
  const shell = process.platform === 'win32';
  const { error, stderr } = spawnSync('npm', args, { cwd: copy, env, shell, encoding: 'utf8' });
  const tarball = readdirSync(scratch).find((name) => name.endsWith('.tgz'));
  if (tarball !== undefined) return tarball;
  throw new ChainringError(
    'CHAINRING_CANNOT_PACK',
    `\`npm pack\` failed: ${error?.message ?? stderr.trim()}`,
    {
      remedy: 'See that npm is on the PATH, and that the temporary folder can be written to.',
    },
  );
}
