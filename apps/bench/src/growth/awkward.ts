import { figure, printTable, summary } from '../harness/report.js';
import { median } from '../harness/rounds.js';
import { atMost, type Suite } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import { costsOf } from './costs.js';
import type { GraphName } from './graphs.js';

/** How many times the ordinary cost of a byte of URL is still in proportion. */
const IN_PROPORTION = 10;
const START_UP_MS = 3000;

const GRAPHS: { title: string; graph: GraphName; size: number; quickSize: number }[] = [
  { title: 'Ordinary resources', graph: 'resources', size: 3000, quickSize: 100 },
  { title: 'Links with empty path parts', graph: 'emptyLinks', size: 3300, quickSize: 110 },
  { title: 'A capture beside a literal at every depth', graph: 'overlaps', size: 3072, quickSize: 96 },
  { title: 'More states than the table keeps', graph: 'subsets', size: 80, quickSize: 12 },
  { title: 'The longest path: 256 segments, 8 KiB', graph: 'longPath', size: 256, quickSize: 256 },
];

/** Graphs made to be hard, beside an ordinary one. */
export const awkward: Suite = async (run) => {
  const graphs = GRAPHS.map(({ graph, size, quickSize }) => ({ graph, size: run.quick ? quickSize : size }));
  const costs = await costsOf(graphs, { ...run, rounds: Math.min(run.rounds, 3) });
  const perByte = costs.map((cost) => median(cost('lookupNs')) / median(cost('meanUrlLength')));

  printTable(
    'Awkward graphs',
    ['Graph', 'Actions', 'App start-up, ms', 'Dispatcher, MiB', 'ns a look-up', 'ns a byte of URL'],
    costs.map((cost, index) => [
      GRAPHS[index]!.title,
      median(cost('actions')).toLocaleString('en'),
      summary(cost('appMs')),
      figure(median(cost('bytes')) / MIB),
      summary(cost('lookupNs')),
      figure(perByte[index]!),
    ]),
  );
  return GRAPHS.flatMap(({ title }, index) =>
    index === 0
      ? []
      : [
          atMost(`${title}: start-up, ms`, median(costs[index]!('appMs')), START_UP_MS),
          atMost(`${title}: cost of a byte over the ordinary`, perByte[index]! / perByte[0]!, IN_PROPORTION),
        ],
  );
};
