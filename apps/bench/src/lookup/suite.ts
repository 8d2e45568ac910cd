import { withChild, type Remote } from '../harness/child.js';
import { printTable, ratio, summary } from '../harness/report.js';
import { inTurns } from '../harness/rounds.js';
import { atLeast, type Suite, type Target } from '../harness/suite.js';
import type { LookupCommands, Work } from './child.js';
import type { RouterName } from './routers.js';

const CHILD = new URL('child.js', import.meta.url);
const LARGE: RouterName[] = ['Chainring', 'memoirist', 'rou3, compiled', 'find-my-way'];
// The RegExpRouter refuses a table in which a literal stands beside a capture, as in GitHub's.
const SMALL: RouterName[] = [...LARGE, "Hono's RegExpRouter"];

const WORKS: (Work & { title: string; names: RouterName[]; against?: RouterName })[] = [
  { title: '1,233 routes', table: 'github', probes: 'hits', names: LARGE },
  { title: '1,233 routes, misses', table: 'github', probes: 'misses', names: LARGE, against: 'find-my-way' },
  { title: '12 routes', table: 'dozen', probes: 'hits', names: SMALL, against: 'find-my-way' },
  { title: '12 routes, misses', table: 'dozen', probes: 'misses', names: SMALL, against: 'find-my-way' },
];

/** The dispatcher against other routers. */
export const lookup: Suite = async ({ quick, rounds }) => {
  const targets: Target[] = [];
  for (const { title, names, against, ...work } of WORKS) {
    const times = await inTurns(names, rounds, (name) =>
      withChild(CHILD, {}, (child: Remote<LookupCommands>) => child.time(name, work, quick ? 5 : 300)),
    );
    const lead = (name: RouterName): number => ratio(times.get(name)!, times.get('Chainring')!);
    printTable(
      `Look-up: ${title}`,
      ['Router', 'ns a look-up', "Times Chainring's"],
      names.map((name) => [name, summary(times.get(name)!), lead(name).toFixed(2)]),
    );
    targets.push(
      against === undefined
        ? atLeast(
            `Look-up, ${title}: speed over the fastest peer's`,
            Math.min(...names.slice(1).map(lead)),
            1.5,
          )
        : atLeast(`Look-up, ${title}: speed over ${against}'s`, lead(against), 1),
    );
  }
  return targets;
};
