import { readdirSync, readFileSync } from 'node:fs';

export const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** The packages, each with its folder's name and its package.json. Run from the top. */
export const packages = readdirSync('packages', { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => ({ name, manifest: readJson(`packages/${name}/package.json`) }));

/** Every entry point: its specifier, its package's folder and its built file without the extension. */
export const entries = packages.flatMap(({ name, manifest }) =>
  Object.entries(manifest.exports)
    .filter(([, target]) => target.default)
    .map(([subpath, target]) => ({
      specifier: manifest.name + subpath.slice(1),
      name,
      isPrivate: manifest.private === true,
      file: target.default.replace(/^\.\/dist\/|\.js$/g, ''),
    })),
);
