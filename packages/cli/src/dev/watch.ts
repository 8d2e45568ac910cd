import { once } from 'node:events';
import type { Stats } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { watch, type ChokidarOptions, type FSWatcher } from 'chokidar';

/** Not every file: an app that writes its database, log or uploads beside its code would restart for ever. */
const SOURCE =
  /(\.([cm]?[jt]sx?|eta|ejs|njk|hbs|pug|liquid)|(^|[\\/])(package\.json|tsconfig[\w.-]*\.json|\.env[\w.-]*))$/;
const SKIPPED = /(^|[\\/])(node_modules|dist|coverage|\.(?!env)[^\\/]+)([\\/]|$)/;
const TEST = /\.(test|spec)\.[cm]?[jt]sx?$/;
/** An editor's save, or a checkout, is many events. */
const QUIET_MS = 80;

/** Watches a project's source files, those that the app has loaded, and those that were asked for. */
export class Watcher {
  readonly #watchers: FSWatcher[] = [];
  readonly #loaded = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    readonly root: string,
    readonly onChange: (file: string) => void,
    readonly onError: (error: unknown) => void,
  ) {}

  async start(extra: readonly string[]): Promise<void> {
    const ignored = (path: string, stats?: Stats): boolean =>
      stats?.isFile() ? !this.#isSource(path) : SKIPPED.test(relative(this.root, path));
    await this.#watch([this.root], { ignored, followSymlinks: false });
    await this.#watch(extra.map((path) => resolve(path)));
  }

  /** They stay watched: a run that fails may not get as far as the file that has to be mended. */
  async addLoaded(files: readonly string[]): Promise<void> {
    const fresh = files.filter((file) => !this.#loaded.has(file));
    for (const file of fresh) this.#loaded.add(file);
    await this.#watch(fresh.filter((file) => !this.#isSource(file)));
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all(this.#watchers.map((watcher) => watcher.close()));
  }

  #isSource(file: string): boolean {
    const inside = file.startsWith(this.root + sep) && !SKIPPED.test(relative(this.root, file));
    return inside && SOURCE.test(file) && !TEST.test(file);
  }

  async #watch(paths: string[], options: ChokidarOptions = {}): Promise<void> {
    if (paths.length === 0) return;
    const watcher = watch(paths, { ...options, ignoreInitial: true, ignorePermissionErrors: true });
    this.#watchers.push(watcher);
    watcher.on('error', this.onError).on('all', (event, file) => {
      if (event.endsWith('Dir')) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.onChange(file), QUIET_MS);
    });
    await once(watcher, 'ready').catch(() => {});
  }
}
