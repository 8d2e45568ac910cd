import { constraint, createDispatcher, Int, oneOf, type Constraint } from '@chainring/dispatcher';

const dispatcher = createDispatcher([
  {
    name: '/a',
    chained: '/',
    captureArgs: [Int, 'Uuid', /x/, ['a', 'b'], (text) => text.length > 1],
    data: 1,
  },
]);
const match = dispatcher.match('GET', '/a', (action) => action.data > 0);

export const data: number | undefined = match.kind === 'match' ? match.chain[0]?.data : undefined;
export const order: 'asc' | 'desc' = oneOf('asc', 'desc').parse('asc');
export const day: Constraint<Date> = constraint('Day', /\d{4}-\d\d-\d\d/, (text) => new Date(text));

// @ts-expect-error A miss has no chain.
export const chain = match.chain;
// @ts-expect-error Int parses to a number.
export const text: string = Int.parse('1');
// @ts-expect-error There is no such constraint.
createDispatcher([{ name: '/a', chained: '/', args: ['Float'] }]);
// @ts-expect-error A link takes a fixed number of captures.
createDispatcher([{ name: '/a', chained: '/', captureArgs: 'any' }]);
// @ts-expect-error The data is of the wrong type.
createDispatcher<number>([{ name: '/a', data: 'one' }]);
// @ts-expect-error An object cannot be written into a URL.
dispatcher.uriFor('/a', { captures: [{}] });
