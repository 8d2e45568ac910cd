// Checks that programs written against a release keep working: takes the release's manual, type tests and apps out
// of git, and compiles and runs them against the packages of this checkout, with the release's own tests.
// Usage: node scripts/check-release.mjs [COMMIT]
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix, resolve } from 'node:path';
import { readJson } from './workspaces.mjs';

const RELEASE = '95e96c9';

const [commit = RELEASE] = process.argv.slice(2);
if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status !== 0) {
  console.error(
    `Commit ${commit} is not in this clone's history, so nothing was checked. Try \`git fetch --unshallow\`.`,
  );
  process.exit(2);
}

// Inside the checkout, so that imports find its node_modules.
const folder = resolve('.scratch/release');
const failed = [];

function step(name, cwd, ...args) {
  console.log(`\n${name}`);
  if (spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status !== 0) failed.push(name);
}

/** Writes the release to the folder, without its packages' source, and leads their names to this checkout's. */
function extract() {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync('git', ['archive', commit, '--', '.', ':(exclude,glob)packages/*/src/**'], {
    maxBuffer: Infinity,
  });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });

  const current = readJson('tsconfig.json');
  const fromFolder = (path) => posix.join('../..', path);
  const config = readJson(join(folder, 'tsconfig.json'));
  config.include = current.include.map(fromFolder);
  config.compilerOptions.paths = Object.fromEntries(
    Object.entries(current.compilerOptions.paths).map(([name, paths]) => [name, paths.map(fromFolder)]),
  );
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
}

execFileSync(process.execPath, ['scripts/ready.mjs', 'packages'], { stdio: 'inherit' });
extract();

// An app's build has no `paths`, so it is checked against the built declarations, as a user's is.
for (const app of readdirSync(join(folder, 'apps'))) {
  const cwd = join(folder, 'apps', app);
  if (existsSync(join(cwd, 'tsconfig.build.json')))
    step(`Compile apps/${app}`, cwd, '../../scripts/compile.mjs');
}

const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
const runTests = (name, ...args) => step(name, folder, vitest, 'run', ...args);
runTests('Compile the type tests', 'test/types.test.ts', '--exclude=packages/**');
// The manual's links are left out, since some lead to the source that was not extracted.
runTests("Compile and run the manual's examples", 'test/docs.test.ts', '--testNamePattern=^(?!every link)');
runTests("Run the apps' tests", 'apps/');

if (failed.length > 0) {
  console.error(`\nThese failed for ${commit}, whose files are in ${folder}:\n- ${failed.join('\n- ')}`);
  process.exit(1);
}
rmSync(folder, { recursive: true });
console.log(`\nThe examples, type tests and apps of ${commit} work with these packages.`);
