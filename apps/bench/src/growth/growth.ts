import { printTable, ratio, summary } from '../harness/report.js';
import { median } from '../harness/rounds.js';
import { atMost, type Suite } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import { costsOf, type Cost } from './costs.js';

/** "About tenfold", and "about a second", with a fifth to spare. */
const TENFOLD = 12;
const A_SECOND = 1200;

const ROWS: { title: string; key: keyof Cost; unit: string; per?: number; bound: number }[] = [
  { title: 'A look-up', key: 'lookupNs', unit: 'ns', bound: 1.5 },
  { title: '`createDispatcher`', key: 'buildMs', unit: 'ms', bound: TENFOLD },
  { title: '`check()`', key: 'checkMs', unit: 'ms', bound: TENFOLD },
  { title: 'The first look-up of every URL', key: 'firstPassMs', unit: 'ms', bound: TENFOLD },
  { title: "The dispatcher's memory after that", key: 'bytes', unit: 'MiB', per: MIB, bound: TENFOLD },
  { title: 'Declarations and `createApp`', key: 'appMs', unit: 'ms', bound: TENFOLD },
  { title: "The app's memory", key: 'appBytes', unit: 'MiB', per: MIB, bound: TENFOLD },
];

/** The same kind of graph at two sizes. */
export const growth: Suite = async (run) => {
  const sizes = run.quick ? [100, 1000] : [1000, 10_000];
  const [small, large] = await costsOf(
    sizes.map((size) => ({ graph: 'resources', size })),
    run,
  );
  const grown = (key: keyof Cost): number => ratio(large!(key), small!(key));

  printTable(
    'Growth',
    ['Cost', ...sizes.map((size) => `${size.toLocaleString('en')} actions`), 'Ratio'],
    ROWS.map(({ title, key, unit, per = 1 }) => [
      `${title}, ${unit}`,
      ...[small!, large!].map((cost) => summary(cost(key).map((value) => value / per))),
      grown(key).toFixed(2),
    ]),
  );
  const builtAndChecked = median(large!('buildMs')) + median(large!('checkMs'));
  return [
    ...ROWS.map(({ title, key, bound }) =>
      atMost(`Growth at ten times the actions: ${title}`, grown(key), bound),
    ),
    atMost('10,000 actions built and checked by the dispatcher, ms', builtAndChecked, A_SECOND),
    atMost('10,000 actions declared, built and checked as an app, ms', median(large!('appMs')), A_SECOND),
  ];
};
