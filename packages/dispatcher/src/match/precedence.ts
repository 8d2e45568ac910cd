import type { Vertex } from '../graph/vertex.js';

/** The clause of the rule that put one chain before another. */
export type Clause = 'fewerArgs' | 'moreLiteralsBelow' | 'noArgs' | 'longerPathPart' | 'declaredLater';

/** A chain that a child puts to its parent. */
export interface Offer {
  readonly child: Vertex;
  readonly endpoint: Vertex;
}

/** Ways to look into the rule, for `check` and `explain`. */
export interface Inquiry {
  /** Decide as if the actions had been declared in the opposite order. */
  readonly reversed?: boolean;
  readonly onLoss?: (loser: Offer, winner: Offer, clause: Clause) => void;
}

/** The winners among some endpoints, on either side of the regex actions. */
export interface Choice {
  /** A `path` action whose literal is the whole path, or else the best chain. */
  readonly first: Vertex | undefined;
  /** The `path` action with the longest prefix. It wins only if no regex action matches. */
  readonly last: Vertex | undefined;
}

/** Catalyst's rule, applied to chained and `path` endpoints that all fit a request of `length` segments. */
export function choose(fitting: readonly Vertex[], length: number, inquiry: Inquiry = {}): Choice {
  const order = inquiry.reversed ? -1 : 1;
  const [path] = fitting
    .filter(({ action }) => action.path !== undefined)
    .sort(
      (a, b) =>
        b.argsAt - a.argsAt ||
        Number(a.action.anyArgs) - Number(b.action.anyArgs) ||
        order * (b.index - a.index),
    );
  if (path?.argsAt === length) return { first: path, last: undefined };
  const chained = path ? fitting.filter(({ action }) => action.path === undefined) : fitting;
  const first = bestChain(inquiry.onLoss ? chained : withFewestArgs(chained), inquiry);
  return { first, last: first ? undefined : path };
}

/** No other can win, or sway the choice among these: no clause puts more args before fewer. */
function withFewestArgs(endpoints: readonly Vertex[]): readonly Vertex[] {
  const latest = endpoints.reduce((most, { argsAt }) => Math.max(most, argsAt), 0);
  return endpoints.filter(({ argsAt }) => argsAt === latest);
}

/**
 * The rule is not transitive, so it cannot be a sort: each link settles its own children's offers, the deepest
 * links first, until one chain is left.
 */
function bestChain(endpoints: readonly Vertex[], inquiry: Inquiry): Vertex | undefined {
  if (endpoints.length < 2) return endpoints[0];
  const waiting = endpoints.toSorted((a, b) => a.depth - b.depth);
  let offers: Offer[] = [];
  for (let depth = waiting.at(-1)!.depth; ; depth--) {
    while (waiting.at(-1)?.depth === depth) {
      const endpoint = waiting.pop()!;
      offers.push({ child: endpoint, endpoint });
    }
    const held = offers.length === 1 ? offers : settleLevel(offers, inquiry);
    if (held.length === 1 && waiting.length === 0) return held[0]!.endpoint;
    offers = held.map(({ child, endpoint }) => ({ child: child.parent!, endpoint }));
  }
}

/** The offer that each parent ends up holding. */
function settleLevel(offers: Offer[], { reversed, onLoss }: Inquiry): Offer[] {
  const order = reversed ? -1 : 1;
  offers.sort(
    ({ child: a }, { child: b }) =>
      b.own.literals.length - a.own.literals.length || order * (b.index - a.index),
  );
  const heldBy = new Map<Vertex | undefined, Offer>();
  for (const offer of offers) {
    const held = heldBy.get(offer.child.parent);
    const clause = held && replaces(offer, held);
    if (!held || clause) heldBy.set(offer.child.parent, offer);
    if (!held || !onLoss) continue;
    if (clause) onLoss(held, offer, clause);
    else onLoss(offer, held, whyHeld(held, offer));
  }
  return [...heldBy.values()];
}

function replaces({ child, endpoint }: Offer, held: Offer): Clause | undefined {
  // Both cover the same path, so the one whose args begin later has fewer of them.
  if (endpoint.argsAt > held.endpoint.argsAt) return 'fewerArgs';
  if (child === endpoint) {
    return takesNoArgs(endpoint) && !(held.child === held.endpoint && takesNoArgs(held.endpoint))
      ? 'noArgs'
      : undefined;
  }
  const { captureCount = 0, literalCount = 0 } = child.parent ?? {};
  return endpoint.argsAt === held.endpoint.argsAt &&
    endpoint.captureCount - child.captureCount < held.endpoint.captureCount - captureCount &&
    endpoint.literalCount - child.literalCount > held.endpoint.literalCount - literalCount
    ? 'moreLiteralsBelow'
    : undefined;
}

/** Names the order of trial only where the held offer would not also have won from behind. */
function whyHeld(held: Offer, offer: Offer): Clause {
  const longer = held.child.own.literals.length > offer.child.own.literals.length;
  return replaces(held, offer) ?? (longer ? 'longerPathPart' : 'declaredLater');
}

function takesNoArgs({ action }: Vertex): boolean {
  return !action.anyArgs && action.constraints.length === 0;
}
