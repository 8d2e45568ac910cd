// Joins the compiled modules in dist/ into index.js, and a file for each dynamic import. Node takes longer to find,
// read and link some 150 modules than to run them. Names and comments stay, so that a stack can still be read.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

const { output } = await build({
  input: 'dist/index.js',
  platform: 'node',
  // A .cjs file stays as it is, so that an app's bundler can follow its `require` calls.
  external: (specifier) =>
    specifier.endsWith('.cjs') || (!specifier.startsWith('.') && !isAbsolute(specifier)),
  write: false,
  output: { format: 'esm', chunkFileNames: '[name].js', minifyInternalExports: false },
});

for (const file of readdirSync('dist', { recursive: true })) {
  if (file.endsWith('.js')) rmSync(join('dist', file));
}
for (const { fileName, code } of output) writeFileSync(join('dist', fileName), code);
