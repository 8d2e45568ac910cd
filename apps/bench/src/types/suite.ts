import { withChild, type Remote } from '../harness/child.js';
import { figure, printTable } from '../harness/report.js';
import { inTurns } from '../harness/rounds.js';
import { atMost, type Suite } from '../harness/suite.js';
import type { TypesCommands } from './child.js';
import type { SourceName } from './sources.js';

const CHILD = new URL('child.js', import.meta.url);
const NAMES: SourceName[] = ['Chainring', 'Hono'];

/** What the compiler spends on a large app. The count is the same in every run, so there is one round. */
export const types: Suite = async ({ quick }) => {
  const links = quick ? 2 : 200;
  const costs = await inTurns(NAMES, 1, (name) =>
    withChild(CHILD, { pin: false }, (child: Remote<TypesCommands>) => child.check(name, links)),
  );
  const count = (name: SourceName): number => costs.get(name)![0]!.instantiations;

  printTable(
    `Type-checking ${(links * 5).toLocaleString('en')} endpoints under ${links} links`,
    ['Framework', 'Instantiations', 'Of Hono', 'Checking, ms'],
    NAMES.map((name) => [
      name,
      figure(count(name)),
      (count(name) / count('Hono')).toFixed(3),
      figure(costs.get(name)![0]!.ms),
    ]),
  );
  return [atMost("Type instantiations over Hono's", count('Chainring') / count('Hono'), 1 / 8)];
};
