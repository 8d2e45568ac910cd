import { runtime } from './runtime.js';

/** The diagnostics channels that lru-cache and pino use at each call. */
const CHANNELS = [
  'lru-cache:metrics',
  ...['start', 'end', 'error'].map((end) => `tracing:pino_asJson:${end}`),
];

const SILENT: PropertyDescriptorMap = {
  hasSubscribers: { value: false },
  publish: { value: () => {} },
  runStores: {
    value: (_data: unknown, run: (...args: unknown[]) => unknown, self: unknown, ...args: unknown[]) =>
      run.apply(self, args),
  },
};

/** Held, since a channel that nothing refers to may be collected and made anew. */
let silenced: object[] | undefined;

/** Makes up for two of workerd's differences from Node, once. Elsewhere it does nothing. */
export function prepareWorkerd(): void {
  if (runtime !== 'workerd' || silenced !== undefined) return;
  // Any use of a channel throws outside a request, so no schema could be cached at start-up and no line logged.
  const { channel } = process.getBuiltinModule('node:diagnostics_channel');
  silenced = CHANNELS.map((name) => Object.defineProperties(channel(name), SILENT));
  // workerd does not print process warnings.
  process.on('warning', ({ code, message, detail = '' }: Error & { code?: string; detail?: string }) =>
    console.warn(`[${code ?? 'Warning'}] ${message} ${detail}`),
  );
}
