// Joins the compiled modules in dist/ into index.js, and a file for each dynamic import. Node takes longer to find,
// read and link some 150 modules than to run them. Names and comments stay, so that a stack can still be read.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

/** Loads each module with the compiler's map, so that the joined file's map leads to the TypeScript source. */
const compilerMaps = {
  name: 'compiler-maps',
  load: (file) => ({
    code: readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, ''),
    map: readFileSync(`${file}.map`, 'utf8'),
  }),
};

const { output } = await build({
  input: 'dist/index.js',
  platform: 'node',
  // A .cjs file stays as it is, so that an app's bundler can follow its `require` calls.
  external: (specifier) =>
    specifier.endsWith('.cjs') || (!specifier.startsWith('.') && !isAbsolute(specifier)),
  plugins: [compilerMaps],
  write: false,
  output: {
    dir: 'dist',
    sourcemap: true,
    sourcemapExcludeSources: true,
    format: 'esm',
    chunkFileNames: '[name].js',
    minifyInternalExports: false,
  },
});

for (const file of readdirSync('dist', { recursive: true })) {
  if (/\.js(\.map)?$/.test(file)) rmSync(join('dist', file));
}
for (const { fileName, code, source } of output) writeFileSync(join('dist', fileName), code ?? source);
