import { titleOf } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import { choose, type Clause, type Offer } from '../match/precedence.js';
import { counted } from '../text.js';

/** Says why an endpoint that fits a request, method and all, lost it. */
export function lossReasons(
  fitting: readonly Vertex[],
  winner: Vertex,
  length: number,
): (loser: Vertex) => string {
  const losses = new Map<Vertex, () => string>();
  choose(
    fitting.filter(({ action }) => !action.regex),
    length,
    { onLoss: (lost, won, clause) => losses.set(lost.endpoint, () => chainLoss(lost, won, clause, length)) },
  );
  return (loser) => `It fits, but ${losses.get(loser)?.() ?? rankLoss(loser, winner, length)}.`;
}

function chainLoss(lost: Offer, won: Offer, clause: Clause, length: number): string {
  const rival = titleOf(won.endpoint);
  const [theirs, ours] = [won.child.action.label, lost.child.action.label];
  const parting =
    won.child === won.endpoint && lost.child === lost.endpoint ? '' : `: where the chains part, ${theirs}`;
  switch (clause) {
    case 'fewerArgs':
      return `${rival} leaves fewer args (${length - won.endpoint.argsAt} against ${length - lost.endpoint.argsAt})`;
    case 'moreLiteralsBelow':
      return `${rival} has fewer captures and more literal segments below ${theirs} than this chain has from ${ours} on`;
    case 'noArgs':
      return `${rival} is an endpoint with args: 0 directly under the parent that they share, which takes precedence`;
    case 'longerPathPart':
      return `${rival} is tried first${parting || ': it'} has ${counted(won.child.own.literals.length, 'literal segment')} and ${ours} has ${lost.child.own.literals.length}`;
    case 'declaredLater':
      return `${rival} is tried first${parting || ': it'} was declared later than ${ours}`;
  }
}

/** A loss to another kind of action, or between two that are not chained. */
function rankLoss(loser: Vertex, winner: Vertex, length: number): string {
  const rival = titleOf(winner);
  const { chained, regex, anyArgs } = winner.action;
  if (chained !== undefined) {
    return `the chain of ${rival} comes before ${loser.action.regex ? 'any regex action' : 'a path action that is only a prefix'}`;
  }
  if (regex) {
    return loser.action.regex
      ? `the regex action ${rival} was declared earlier`
      : `the regex action ${rival} comes before a path action that is only a prefix`;
  }
  if (winner.argsAt === length && (loser.action.path === undefined || loser.argsAt < length)) {
    return `${rival} is a path action whose literal is the whole path, which comes before all else`;
  }
  if (winner.argsAt > loser.argsAt) return `${rival} has a longer literal prefix`;
  return anyArgs === loser.action.anyArgs
    ? `${rival} has the same path and was declared later`
    : `${rival} has the same path and counts its args, which comes before 'any'`;
}
