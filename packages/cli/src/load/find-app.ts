import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { App, AppOptions, ListenOptions } from '@chainring/core';
import { ChainringError } from '@chainring/dispatcher';
import type { Entries } from './entries.js';

/** How a tool steps into the app that it loads. */
export interface Interception {
  /** Gives the options that each `createApp` uses. */
  readonly onCreate: (options: AppOptions) => AppOptions;
  /** Runs in place of each `listen`. */
  readonly onListen: (app: App, options?: ListenOptions) => Promise<{ url: string }>;
  /** Whether an app that listens is the one, although its module exports another or a function. */
  readonly prefersListener: boolean;
}

/** An app, and the options that its own code gave to `createApp`. */
export interface FoundApp {
  readonly app: App;
  readonly options: AppOptions | undefined;
}

type Exports = Readonly<Record<string, unknown>>;

export const ON_LISTEN = Symbol.for('chainring.onListen');
const ON_CREATE = Symbol.for('chainring.onCreate');

/** A function that has no such name, and does not call `createApp`, is left alone: it might be `dropDatabase`. */
const FACTORY_NAMES = [
  /^default$/,
  /^(?:app|(?:create|build|make|get|init)\w*App)(?:lication)?$/i,
  /^(?:create|build|make)(?:Server)?$/,
];
const SOLE_FACTORY_NAME = /^(?:create|build|make|open|setup)|App/;
/** How long a module that is still busy may take to call `listen`, once it has made an app. */
const GRACE_MS = 1000;

/** For the failures that come from the project's set-up, and not from the line that they name. */
const REMEDIES: readonly (readonly [symptom: RegExp, remedy: string])[] = [
  [
    /Top-level await .* "cjs"|await is only valid in async/,
    'A top-level `await` needs an ES module: put "type": "module" in package.json.',
  ],
  [
    /^Cannot find (?:package|module) '(?![./\\]|\w:)/,
    'Run `npm install`, and see that package.json lists what the app imports.',
  ],
];

/** Imports the entries in turn, until one exports an app, gives one from a function, or calls `listen`. */
export async function findApp({ files, exportName }: Entries, tool: Interception): Promise<FoundApp> {
  const created = new Map<App, AppOptions>();
  let hasListened = false;
  const listened = new Promise<App>((resolve) => {
    Object.assign(globalThis, {
      [ON_LISTEN]: (app: App, options?: ListenOptions) => {
        hasListened = exportName === undefined;
        if (hasListened) resolve(app);
        return tool.onListen(app, options);
      },
      [ON_CREATE]: (given: AppOptions): AppOptions => {
        // What is malformed is left for `createApp` to refuse in its own words.
        if (typeof given !== 'object' || !Array.isArray(given?.plugins ?? [])) return given;
        const options = tool.onCreate(given);
        const witness = { name: 'chainring', setup: (app: App) => void created.set(app, given) };
        return { ...options, plugins: [...(options.plugins ?? []), witness] };
      },
    });
  });

  const appIn = (value: unknown): App | undefined => {
    if (isApp(value)) return value;
    const { app, fetch = value } = Object(value) as Exports;
    return isApp(app) ? app : [...created.keys()].find((one) => one.handler === value || one.fetch === fetch);
  };
  const search = async (file: string, isLast: boolean): Promise<App | undefined> => {
    const all = exportsOf((await import(pathToFileURL(file).href)) as Exports);
    const exports = exportName === undefined ? all : { default: all[exportName] };
    const exported = [exports['default'], exports['app'], ...Object.values(exports).toReversed()].map(appIn);
    const apps = [...new Set(exported.filter((app) => app !== undefined))];
    if (apps.length > 1 && !exported[0] && !exported[1]) throw ambiguous(file, exports);
    const factory = factoryIn(exports);
    if (tool.prefersListener && exportName === undefined && (apps[0] ?? factory)) await settled(() => true);
    if (apps.length > 0 || hasListened) return apps[0];
    // One that wants arguments is better called by a later entry, which has them.
    if (factory !== undefined && (factory.length === 0 || isLast)) {
      const app = appIn(await call(factory, file));
      if (app !== undefined) return app;
    }
    if (exportName !== undefined || (factory !== undefined && !isLast)) return undefined;
    await settled(() => created.size > 0 || !isLast);
    return [...created.keys()].at(-1);
  };

  for (const file of files) {
    const searching = search(file, file === files.at(-1)).catch((cause: unknown) => {
      throw notLoaded(file, cause);
    });
    const app = await Promise.race([listened, searching]);
    // The module may go on after its `listen`, and what it throws then must still be reported.
    void searching.then();
    if (app !== undefined) return { app, options: created.get(app) };
  }
  const what = exportName === undefined ? 'No app was found' : `No export "${exportName}" gives an app`;
  throw new ChainringError('CHAINRING_NO_APP', `${what} in ${files.map(near).join(' or ')}.`, {
    remedy: 'Export the app, or a function that gives it, as `default` or `app`; or pass --app and --export.',
  });
}

/** By its shape, since it may come from another copy of Chainring. */
function isApp(value: unknown): value is App {
  const { listen, dispatcher, actions } = Object(value) as Partial<App>;
  return typeof listen === 'function' && typeof dispatcher?.match === 'function' && Array.isArray(actions);
}

/** A module that was compiled to CommonJS has its exports one level down. */
function exportsOf(module: Exports): Exports {
  const inner = module['default'] as Exports | undefined;
  return inner?.['__esModule'] === true ? inner : module;
}

function factoryIn(exports: Exports): (() => unknown) | undefined {
  const names = Object.keys(exports).filter((name) => typeof exports[name] === 'function');
  const name =
    FACTORY_NAMES.flatMap((pattern) => names.filter((one) => pattern.test(one)))[0] ??
    names.find((one) => names.length === 1 && SOLE_FACTORY_NAME.test(one)) ??
    names.find((one) => /\bcreateApp\b/.test(String(exports[one])));
  return name === undefined ? undefined : (exports[name] as () => unknown);
}

async function call(factory: () => unknown, file: string): Promise<unknown> {
  try {
    return await factory();
  } catch (cause) {
    if (factory.length === 0) throw cause;
    const message = `${factory.name} in ${near(file)} failed when it was called without its arguments.`;
    const remedy = 'Give them defaults, or export a function that needs none as `default`.';
    throw new ChainringError('CHAINRING_APP_NOT_LOADED', message, { remedy, cause });
  }
}

/** Waits until the process has nothing left to do, or `mayGiveUp` has held for the grace period. */
function settled(mayGiveUp: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    let held = mayGiveUp();
    const done = (): void => {
      clearInterval(timer);
      process.off('beforeExit', done);
      // One more turn of the loop, or the process would end before the next import.
      setImmediate(resolve);
    };
    const timer = setInterval(() => (held ? done() : (held = mayGiveUp())), GRACE_MS).unref();
    process.once('beforeExit', done);
  });
}

function near(file: string): string {
  return relative(process.cwd(), file);
}

function notLoaded(file: string, cause: unknown): unknown {
  if ((cause as Error | undefined)?.name === 'ChainringError') return cause;
  const remedy = REMEDIES.find(([symptom]) =>
    symptom.test(String((cause as Error | undefined)?.message)),
  )?.[1];
  return new ChainringError('CHAINRING_APP_NOT_LOADED', `${near(file)} could not be loaded.`, {
    remedy,
    cause,
  });
}

function ambiguous(file: string, exports: Exports): ChainringError {
  const names = Object.keys(exports).filter((name) => isApp(exports[name]));
  return new ChainringError('CHAINRING_NO_APP', `${near(file)} exports several apps: ${names.join(', ')}.`, {
    remedy: 'Choose one with --export NAME.',
  });
}
