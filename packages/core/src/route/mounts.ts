import { ChainringError, type Table } from '@chainring/dispatcher';
import type { Plugin } from '../types/plugin.js';
import { MOUNT, type Mount } from './mount.js';
import { Router } from './router.js';

/** The mounts for hosts at one prefix. find-my-way's own host constraint holds no more than 31. */
class Hosts {
  readonly #named = new Map<string, Mount>();
  readonly #matched: (readonly [RegExp, Mount])[] = [];

  add(host: string | RegExp, mount: Mount): void {
    if (typeof host === 'string') this.#named.set(host, mount);
    else this.#matched.push([wholeMatch(host), mount]);
  }

  /** The mount with that very name, or else the first whose RegExp matches. */
  find(name: string): Mount | undefined {
    return this.#named.get(name) ?? this.#matched.find(([host]) => host.test(name))?.[1];
  }
}

/** The mounts of one app. One for the request's host comes first, and then the longest prefix. */
export class Mounts {
  readonly fallback: Mount | undefined;
  readonly #byHost = new Router<Hosts>();
  readonly #byPrefix = new Router<Mount>();

  /** Nothing for an app without any, which then never loads find-my-way. */
  static of(plugins: readonly Plugin[]): Mounts | undefined {
    const mounts = plugins.flatMap((plugin) => (plugin as { [MOUNT]?: Mount })[MOUNT] ?? []);
    return mounts.length === 0 ? undefined : new Mounts(mounts);
  }

  private constructor(readonly all: readonly Mount[]) {
    const names = new Set<string>();
    const hostsAt = new Map<string, Hosts>();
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
      else {
        if (!hostsAt.has(pattern)) hostsAt.set(pattern, new Hosts());
        hostsAt.get(pattern)!.add(host, mount);
      }
    }
    for (const [pattern, hosts] of hostsAt) this.#byHost.offer(pattern, hosts);
  }

  find(segments: readonly string[], host: string): Mount | undefined {
    const name = host.toLowerCase().replace(/\.?(?::\d*)?$/, '');
    const hosts = this.#byHost.findAccepted(segments, (one) => one.find(name) !== undefined)?.store;
    return hosts?.find(name) ?? this.#byPrefix.find(segments)?.store;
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
  return new RegExp(`^(?:${source})$`, flags.replace(/[gy]/g, ''));
}
