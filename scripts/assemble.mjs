// Makes the root package `chainring`: one copy of each built package under dist/, with their imports of
// each other turned into relative ones, so that it needs no @chainring/* from a registry. Each package's
// TypeScript goes to dist/NAME/src/, for its source maps and declaration maps.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, posix } from 'node:path';
import { entries, packages, readJson } from './workspaces.mjs';

const root = readJson('package.json');

for (const { manifest } of packages) {
  for (const [dependency, range] of Object.entries(manifest.dependencies ?? {})) {
    if (dependency.startsWith('@chainring/') || root.dependencies?.[dependency] === range) continue;
    throw new Error(
      `${manifest.name} needs "${dependency}": "${range}". Put the same in the root package.json.`,
    );
  }
}

const entryPoints = new Map(entries.map((entry) => [entry.specifier, entry]));
const SPECIFIER = /(\bfrom |\bimport\(|^import |\bdeclare module )(['"])(@chainring\/[\w/-]+)\2/gm;

/** Makes the imports of other packages relative. They lead to `folder` in each, which is its top by default. */
function localise(code, target, folder = '') {
  return code.replace(SPECIFIER, (whole, lead, quote, specifier) => {
    const entry = entryPoints.get(specifier);
    if (entry === undefined) return whole;
    const path = posix.relative(
      posix.dirname(target),
      posix.join('dist', entry.name, folder, `${entry.file}.js`),
    );
    return lead + quote + path.replace(/^(?!\.\.)/, './') + quote;
  });
}

/** Points a map at the copy of its source, which is inside the built folder here, not beside it. */
function moveSources(text) {
  const map = JSON.parse(text);
  return JSON.stringify({ ...map, sources: map.sources.map((source) => source.replace(/^\.\.\//, '')) });
}

// Only what changed is written: another `npm start` may be running from these files.
const stale = new Set(existsSync('dist') ? filesIn('dist').map((file) => `dist/${file}`) : []);
function write(target, content) {
  if (stale.delete(target) && readFileSync(target).equals(Buffer.from(content))) return;
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, content);
}

for (const { name } of packages) {
  for (const file of filesIn(`packages/${name}/dist`)) {
    const target = `dist/${name}/${file}`;
    const bytes = readFileSync(`packages/${name}/dist/${file}`);
    if (/\.(js|d\.ts)$/.test(file)) write(target, localise(bytes.toString(), target));
    else write(target, file.endsWith('.map') ? moveSources(bytes.toString()) : bytes);
  }
  for (const file of filesIn(`packages/${name}/src`).filter((file) => /\.c?ts$/.test(file))) {
    const target = `dist/${name}/src/${file}`;
    write(target, localise(readFileSync(`packages/${name}/src/${file}`, 'utf8'), target, 'src'));
  }
}
for (const file of stale) rmSync(file);
for (const command of Object.values(root.bin ?? {})) chmodSync(command, 0o755);

function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory()
      ? filesIn(`${folder}/${entry.name}`).map((file) => `${entry.name}/${file}`)
      : entry.name,
  );
}
