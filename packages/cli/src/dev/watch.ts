import { once } from 'node:events';
import { relative, resolve, sep } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';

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
    const project = watch(this.root, {
      ignoreInitial: true,
      followSymlinks: false,
      ignored: (path) => SKIPPED.test(relative(this.root, path)),
    });
    const ready = [
      this.#listen(project, (file) => this.#loaded.has(file) || (SOURCE.test(file) && !TEST.test(file))),
    ];
    if (extra.length > 0)
      ready.push(
        this.#listen(
          watch(
            extra.map((path) => resolve(path)),
            { ignoreInitial: true },
          ),
        ),
      );
    await Promise.all(ready);
  }

  /** They stay watched: a run that fails may not get as far as the file that has to be mended. */
  async addLoaded(files: readonly string[]): Promise<void> {
    const fresh = files.filter((file) => !this.#loaded.has(file));
    for (const file of fresh) this.#loaded.add(file);
    const unseen = fresh.filter(
      (file) => !file.startsWith(this.root + sep) || SKIPPED.test(relative(this.root, file)),
    );
    if (unseen.length > 0) await this.#listen(watch(unseen, { ignoreInitial: true }));
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all(this.#watchers.map((watcher) => watcher.close()));
  }

  async #listen(watcher: FSWatcher, matters: (file: string) => boolean = () => true): Promise<void> {
    this.#watchers.push(watcher);
    watcher.on('error', this.onError).on('all', (_event, file) => {
      if (!matters(file)) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.onChange(file), QUIET_MS);
    });
    await once(watcher, 'ready').catch(() => {});
  }
}
