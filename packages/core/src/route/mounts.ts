import { ChainringError, type Table } from '@chainring/dispatcher';
import type { Plugin } from '../types/plugin.js';
import { MOUNT, type Mount } from './mount.js';
import { Router } from './router.js';

/** The mounts of one app. One for the request's host comes first, and then the longest prefix. */
export class Mounts {
  readonly fallback: Mount | undefined;
  readonly #byHost = new Router<Mount>();
  readonly #byPrefix = new Router<Mount>();

  /** Nothing for an app without any, which then never loads find-my-way. */
  static of(plugins: readonly Plugin[]): Mounts | undefined {
    const mounts = plugins.flatMap((plugin) => (plugin as { [MOUNT]?: Mount })[MOUNT] ?? []);
    return mounts.length === 0 ? undefined : new Mounts(mounts);
  }

  private constructor(readonly all: readonly Mount[]) {
    const names = new Set<string>();
    for (const mount of all) {
      if (names.has(mount.name)) {
        throw new ChainringError('CHAINRING_DUPLICATE_MOUNT', `Two handlers are mounted at ${mount.name}.`, {
          remedy: 'Give one of them another prefix or host.',
        });
      }
      names.add(mount.name);
      const { host, segments } = mount;
      const pattern = `${segments.map((segment) => `/${segment}`).join('')}/*`;
      if (mount.isFallback) this.fallback = mount;
      else if (host === undefined) this.#byPrefix.add(pattern, mount);
      else this.#byHost.add(pattern, mount, typeof host === 'string' ? host : wholeMatch(host));
    }
  }

  find(segments: readonly string[], host: string): Mount | undefined {
    const name = host.toLowerCase().replace(/\.?(?::\d*)?$/, '');
    return (this.#byHost.find(segments, name) ?? this.#byPrefix.find(segments))?.store;
  }

  table(isApp: (handler: unknown) => boolean): Table {
    const rows = this.all.map(({ prefix, host, handler }) => [
      `${prefix}/...`,
      String(host ?? '*'),
      isApp(handler) ? 'Chainring app' : typeof handler === 'function' ? 'Node handler' : 'fetch handler',
    ]);
    return { title: 'Mounted handlers', headers: ['Path Spec', 'Host', 'Handler'], rows };
  }
}

function wholeMatch({ source, flags }: RegExp): RegExp {
  return new RegExp(`^(?:${source})$`, flags);
}
