// Writes a report of each entry point's public API to api/. With --check it fails if one is stale.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entries } from './workspaces.mjs';

const check = process.argv.includes('--check');
const scratch = mkdtempSync(join(tmpdir(), 'chainring-api-'));
mkdirSync('api', { recursive: true });

for (const { specifier, name, file } of entries.filter(({ isPrivate }) => !isPrivate)) {
  const projectFolder = resolve('packages', name);
  const entry = join(projectFolder, 'dist', `${file}.d.ts`);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(projectFolder, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: resolve('tsconfig.base.json'), files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: specifier.replace('@chainring/', '').replace('/', '-'),
        reportFolder: resolve('api'),
        reportTempFolder: scratch,
        // The types that exports are made of are promised with them, so the report shows those too.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const { apiReportChanged, errorCount } = Extractor.invoke(config, {
    localBuild: !check,
    messageCallback: (message) => (message.handled = message.logLevel !== 'error'),
  });
  if (errorCount > 0 || (check && apiReportChanged)) {
    console.error(`The API report of ${specifier} is stale or failed. Run \`npm run api\` and commit api/.`);
    process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });
