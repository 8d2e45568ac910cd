import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { withChild, type ChildOptions, type Remote } from '../harness/child.js';
import { printTable, summary } from '../harness/report.js';
import { inTurns, median } from '../harness/rounds.js';
import { atLeast, type Suite, type Target } from '../harness/suite.js';
import type { AppName, FetchCommands } from './child.js';

const CHILD = new URL('child.js', import.meta.url);
/** Bun would follow the `paths` of tsconfig.json to the packages' source. */
const BUILT_PACKAGES = `--tsconfig-override=${fileURLToPath(new URL('../../tsconfig.build.json', import.meta.url))}`;
const NAMES: AppName[] = ['Chainring', 'Hono', 'Elysia'];
const TURNS_IN_A_ROUND = 9;
/** As for HTTP, this much of a peer's speed counts as level. */
const LEVEL = 0.98;

type Children = Map<AppName, Remote<FetchCommands>>;

/** Keeps a process for each app alive, so that they can take short turns. */
function withChildren<Result>(
  options: ChildOptions,
  use: (children: Children) => Promise<Result>,
  children: Children = new Map(),
): Promise<Result> {
  const name = NAMES[children.size];
  if (name === undefined) return use(children);
  return withChild(CHILD, options, async (child: Remote<FetchCommands>) => {
    await child.load(name);
    return withChildren(options, use, children.set(name, child));
  });
}

/** `app.fetch` in process, with no socket, on Node and on Bun. */
export const fetchInProcess: Suite = async ({ quick, rounds }) => {
  const bun = spawnSync('bun', ['--version'], { encoding: 'utf8' });
  const runtimes: [string, ChildOptions][] = [['Node', {}]];
  if (bun.status === 0)
    runtimes.push([`Bun ${bun.stdout.trim()}`, { runtime: 'bun', flags: [BUILT_PACKAGES] }]);
  else console.log('`bun` is not on the PATH, so `app.fetch` is measured on Node alone.\n');

  const targets: Target[] = [];
  for (const [runtime, options] of runtimes) {
    const rates = new Map(NAMES.map((name) => [name, [] as number[]]));
    // Each round has new processes, since the JIT compiler treats no two alike.
    for (let round = 0; round < rounds; round++) {
      await withChildren(options, async (children) => {
        for (const child of children.values()) await child.time(quick ? 5 : 1500);
        const turns = await inTurns(NAMES, TURNS_IN_A_ROUND, (name) =>
          children.get(name)!.time(quick ? 5 : 200),
        );
        for (const [name, samples] of turns) rates.get(name)!.push(...samples);
      });
    }
    // Each ratio is of two turns that ran one after the other, so that a slow spell falls on both.
    const lead = (name: AppName): number =>
      median(rates.get('Chainring')!.map((rate, turn) => rate / rates.get(name)![turn]!));
    printTable(
      `\`app.fetch\` on ${runtime}`,
      ['Framework', 'Requests a second', "Chainring's share of it"],
      NAMES.map((name) => [name, summary(rates.get(name)!), lead(name).toFixed(2)]),
    );
    targets.push(atLeast(`\`app.fetch\` on ${runtime}: speed over Hono's`, lead('Hono'), LEVEL));
  }
  return targets;
};
