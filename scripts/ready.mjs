// Brings a checkout to where it can run: installs if the lock file is newer than node_modules, then builds.
// `npm start`, `npm test`, `npm pack` and an install from git all come through here. An argument narrows
// the build: an app's name to what that app runs on, and `packages` to the root package.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const top = fileURLToPath(new URL('..', import.meta.url));
process.chdir(top);

// The install below runs `prepare`, which is this script again.
if (process.env.CHAINRING_INSTALLING) process.exit(0);

function run(command, args, env, shell = false) {
  // All output goes to stderr, since `npm pack` prints the tarball's name on stdout.
  const { status } = spawnSync(command, args, { env, shell, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// The flags of the npm command that called this one must not steer the ones that it starts.
const STEERING = /^npm_config_(workspaces?|include_workspace_root|dry_run|json|omit|global|local_prefix)$/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !STEERING.test(name)));

const changed = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const justInstalled = ['ci', 'install'].includes(process.env.npm_command);
const installed = changed('node_modules/.package-lock.json');
// npm writes the two lock files a moment apart, in either order.
if (!justInstalled && (installed === 0 || installed < changed('package-lock.json') - 5000)) {
  const install = [installed === 0 ? 'ci' : 'install', '--include=dev', '--no-audit', '--no-fund'];
  run('npm', install, { ...env, CHAINRING_INSTALLING: '1' }, process.platform === 'win32');
}

const [only] = process.argv.slice(2);
const filter =
  only === undefined ? [] : [`--filter=${only === 'packages' ? './packages/*' : `@chainring/${only}...`}`];
const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
run(process.execPath, [turbo, 'run', 'build', '--output-logs=errors-only', '--ui=stream', ...filter], {
  ...env,
  TURBO_TELEMETRY_DISABLED: '1',
  DO_NOT_TRACK: '1',
});
if (only === undefined || only === 'packages') await import('./assemble.mjs');
