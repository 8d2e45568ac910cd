// The dispatcher alone, with no types but its own. It exits with 0 if all is well.
import { createDispatcher, Int } from '@chainring/dispatcher';

const match = createDispatcher([
  { name: '/user', chained: '/', captureArgs: [Int], data: 'load' },
  { name: '/view', chained: 'user', data: 'show' },
]).match('GET', '/user/7/view');

const ran: string[] = match.kind === 'match' ? match.chain.map(({ data }) => data) : [];
if (ran.join() !== 'load,show') throw new Error(`The wrong chain matched: ${ran.join()}`);
