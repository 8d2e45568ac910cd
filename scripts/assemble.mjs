// Makes the root package `chainring`: one copy of each built package under dist/, with their imports of
// each other turned into relative ones, so that it needs no @chainring/* from a registry.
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

const built = new Map(entries.map(({ specifier, name, file }) => [specifier, `dist/${name}/${file}.js`]));
const SPECIFIER = /(\bfrom |\bimport\(|^import |\bdeclare module )(['"])(@chainring\/[\w/-]+)\2/gm;

function localise(code, file) {
  return code.replace(SPECIFIER, (whole, lead, quote, specifier) =>
    built.has(specifier)
      ? lead +
        quote +
        posix.relative(posix.dirname(file), built.get(specifier)).replace(/^(?!\.\.)/, './') +
        quote
      : whole,
  );
}

// Only what changed is written: another `npm start` may be running from these files.
const stale = new Set(existsSync('dist') ? filesIn('dist').map((file) => `dist/${file}`) : []);
for (const { name } of packages) {
  for (const file of filesIn(`packages/${name}/dist`)) {
    const target = `dist/${name}/${file}`;
    const bytes = readFileSync(`packages/${name}/dist/${file}`);
    const content = /\.(js|d\.ts)$/.test(file) ? Buffer.from(localise(bytes.toString(), target)) : bytes;
    if (stale.delete(target) && readFileSync(target).equals(content)) continue;
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content);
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
