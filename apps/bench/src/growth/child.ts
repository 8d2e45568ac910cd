import { deepStrictEqual } from 'node:assert';
import { takeCommands } from '../harness/commands.js';
import { liveBytes } from '../harness/usage.js';
import { ROUTERS } from '../lookup/routers.js';
import { timeLookups } from '../lookup/time-lookups.js';
import { GRAPHS, type GraphName } from './graphs.js';

/** What a graph costs in the dispatcher alone. */
export interface DispatcherCost {
  readonly actions: number;
  readonly buildMs: number;
  readonly checkMs: number;
  /** The table is made as requests arrive, so the first look-up of each URL is part of starting. */
  readonly firstPassMs: number;
  readonly bytes: number;
  readonly lookupNs: number;
  readonly meanUrlLength: number;
}

function timed<Result>(work: () => Result): [Result, number] {
  const started = performance.now();
  return [work(), performance.now() - started];
}

/** What is being weighed, kept from the collector. */
const held: unknown[] = [];

const commands = {
  async dispatcher(name: GraphName, size: number, ms: number): Promise<DispatcherCost> {
    const { createDispatcher } = await import('@chainring/dispatcher');
    const { actions, probes } = GRAPHS[name](size);
    // Reading a string flattens it, which would otherwise count as the dispatcher's memory.
    JSON.stringify([actions, probes]);
    const before = liveBytes();
    const [dispatcher, buildMs] = timed(() => createDispatcher(actions));
    const [errors, checkMs] = timed(() => dispatcher.check().filter(({ severity }) => severity === 'error'));
    deepStrictEqual(errors, []);
    const [, firstPassMs] = timed(() => probes.forEach(({ method, url }) => dispatcher.match(method, url)));
    held.push(dispatcher);
    const bytes = liveBytes() - before;
    held.length = 0;

    const lookupNs = timeLookups(await ROUTERS.Chainring({ actions, routes: [] }), probes, ms);
    const meanUrlLength = probes.reduce((sum, { url }) => sum + url.length, 0) / probes.length;
    return { actions: actions.length, buildMs, checkMs, firstPassMs, bytes, lookupNs, meanUrlLength };
  },

  /** Declaring every action, and `createApp`, which builds the graph and checks it. */
  async app(name: GraphName, size: number): Promise<{ appMs: number; appBytes: number }> {
    const [{ createApp }, { declare }] = await Promise.all([
      import('@chainring/core'),
      import('./declare.js'),
    ]);
    const { actions, probes } = GRAPHS[name](size);
    const before = liveBytes();
    const [app, appMs] = timed(() => createApp({ controllers: [declare(actions)], logger: false }));
    const appBytes = liveBytes() - before;

    const { method, url, found } = probes.at(-1)!;
    const answer = await app.fetch(new Request(`http://localhost${url}`, { method }));
    deepStrictEqual(await answer.json(), { name: found!.name });
    return { appMs, appBytes };
  },
};

export type GrowthCommands = typeof commands;
takeCommands(commands);
