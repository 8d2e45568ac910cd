import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const onPath = (process.env['PATH'] ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)));

/** Chromium's executable, from `CHROMIUM` or the PATH. Browser tests are skipped without one. */
export const browserPath = process.env['CHROMIUM'] || onPath.find((path) => existsSync(path));

if (browserPath === undefined) {
  const message = 'No Chromium was found on the PATH or in CHROMIUM';
  if (process.env['REQUIRE_SERVICES']) throw new Error(`${message}, and REQUIRE_SERVICES is set.`);
  process.stderr.write(`${message}, so the browser tests are skipped.\n`);
}

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: browserPath, args: ['--disable-gpu', '--disable-quic'] });
}
