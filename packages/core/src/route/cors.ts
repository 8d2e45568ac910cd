import type { Problem } from '@chainring/dispatcher';
import { badOption } from '@chainring/internal';
import type { AppAction } from '../graph/app-action.js';
import type { CorsOptions } from '../types/cors.js';
import type { Plugin } from '../types/plugin.js';
import { CorsPolicy } from './cors-policy.js';

/** The key under which a plugin carries its policy, so that a copy of the plugin has it too. */
const POLICY = Symbol.for('chainring.cors');

/** Lets other origins call the app from a browser. An action's `cors` attribute replaces it for that chain. */
export function cors(options: CorsOptions = {}): Plugin {
  const plugin = { name: 'cors', [POLICY]: new CorsPolicy(options, '`cors`') };
  return plugin;
}

/** The CORS policies of one app. */
export class CorsPolicies {
  readonly #ofApp: CorsPolicy | undefined;
  readonly #ofAction = new Map<AppAction, CorsPolicy | undefined>();

  /** Nothing for an app without CORS, whose requests then skip all of it. */
  static of(plugins: readonly Plugin[], actions: readonly AppAction[]): CorsPolicies | undefined {
    const own = plugins.flatMap((plugin) => (plugin as { [POLICY]?: CorsPolicy })[POLICY] ?? []);
    if (own.length > 1) {
      throw badOption('`plugins` has `cors` twice.', 'Keep one, and give links their own `cors` attribute.');
    }
    const declaring = actions.filter(({ attributes }) => attributes.cors !== undefined);
    return own.length + declaring.length === 0 ? undefined : new CorsPolicies(own[0], declaring);
  }

  private constructor(ofApp: CorsPolicy | undefined, declaring: readonly AppAction[]) {
    this.#ofApp = ofApp;
    for (const action of declaring) {
      const options = action.attributes.cors!;
      const owner = `the \`cors\` of ${action.privatePath} (${action.source})`;
      this.#ofAction.set(action, options === false ? undefined : new CorsPolicy(options, owner));
    }
  }

  /** A warning for each policy that trusts every site, as `origin: () => true` does. */
  problems(): Problem[] {
    const policies = [[undefined, this.#ofApp] as const, ...this.#ofAction];
    return policies
      .filter(([, policy]) => policy?.namesEveryone)
      .map(([action]) => ({
        severity: 'warning',
        code: 'CHAINRING_CORS_ANY_ORIGIN',
        message:
          `The \`origin\` of ${action ? `${action.privatePath} (${action.source})` : '`cors`'} takes any origin, ` +
          "so every site can write with its visitors' cookies.",
        actions: action ? [action.key] : [],
        remedy: "Name the origins. For a public API that takes a token, write `origin: '*'`.",
      }));
  }

  /** The policy nearest to the endpoint in its chain, or else the app's. */
  for(endpoint: AppAction | undefined): CorsPolicy | undefined {
    for (let action = endpoint; action !== undefined; action = action.parent) {
      if (action.attributes.cors !== undefined) return this.#ofAction.get(action);
    }
    return this.#ofApp;
  }

  /** The policy of the nearest action that is in the chains of all these endpoints, or else the app's. */
  sharedBy(endpoints: readonly AppAction[]): CorsPolicy | undefined {
    let shared = endpoints[0];
    const isInChain = (endpoint: AppAction): boolean =>
      endpoint === shared || endpoint.links.includes(shared!);
    while (shared !== undefined && !endpoints.every(isInChain)) shared = shared.parent;
    return this.for(shared);
  }
}
