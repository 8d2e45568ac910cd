import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { typeErrors } from './support/compile.js';
import { examplesOf, PAGES, withAssertions } from './support/doc-examples.js';
import { projectFiles, top } from './support/files.js';

const pages = projectFiles(PAGES).map((page) => {
  const markdown = readFileSync(join(top, page), 'utf8');
  return { page, markdown, files: examplesOf(markdown) };
});

test.each(pages.filter(({ files }) => Object.keys(files).length > 0))(
  'the code in $page compiles and runs',
  async ({ page, files }) => {
    // Inside the checkout, so that imports find its packages.
    const folder = join(top, '.scratch/docs', page.replaceAll('/', '-'));
    rmSync(folder, { recursive: true, force: true });
    const write = (name, code) => {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
      return join(folder, name);
    };
    expect(typeErrors(Object.entries(files).map(([name, code]) => write(name, code)))).toEqual([]);
    if (!('page.ts' in files)) return;

    await promisify(execFile)(
      process.execPath,
      ['--import', 'tsx', write('page.ts', withAssertions(files['page.ts']))],
      {
        cwd: folder,
        env: { ...process.env, TSX_TSCONFIG_PATH: join(top, 'tsconfig.json') },
        timeout: 80_000,
        killSignal: 'SIGKILL',
      },
    );
  },
  120_000,
);

const anchorsOf = (markdown) =>
  [...markdown.replace(/^```.*?^```$/gms, '').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

test('every link between pages leads somewhere', () => {
  const broken = pages.flatMap(({ page, markdown }) =>
    [...markdown.replace(/^```.*?^```$|`[^`\n]*`/gms, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path === '' ? join(top, page) : join(top, dirname(page), path);
        return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
