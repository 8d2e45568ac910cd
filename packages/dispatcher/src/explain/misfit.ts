import { titleOf } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import { counted, editDistance, show } from '../text.js';

/** How an endpoint fails to fit a request. */
export interface Misfit {
  readonly endpoint: Vertex;
  /** Lower is nearer. */
  readonly distance: number;
  /** Whether every literal agrees, so that only a constraint, the method or the length is at fault. */
  readonly close: boolean;
  readonly reason: () => string;
}

/** What each fault adds to the distance. */
const COST = { method: 1, constraint: 2, typo: 3, segment: 4, literal: 10 };
/** An endpoint further off than this is of no help to anyone. */
const FARTHEST = 15;
const LONGEST_TYPO = 64;

/** How a chained or `path` endpoint differs from a request. It is `undefined` if they have too little in common. */
export function misfitOf(endpoint: Vertex, method: string, segments: readonly string[]): Misfit | undefined {
  const { width, action } = endpoint;
  const missing = Math.max(0, width - segments.length);
  const extra = action.anyArgs ? 0 : Math.max(0, segments.length - width);
  let distance = COST.segment * Math.min(3, missing + extra);
  if (missing > 3) return undefined;

  const faults: (() => string)[] = [];
  let [agreed, misspelt, wrong] = [0, 0, 0];
  for (const [at, slot] of endpoint.pattern().slice(0, segments.length).entries()) {
    const segment = segments[at]!;
    if (typeof slot !== 'string') {
      if (slot.test(segment)) continue;
      distance += COST.constraint;
      faults.push(() => `segment ${at + 1}, ${show(segment)}, fails the constraint ${slot.name}`);
    } else if (slot === segment) {
      agreed++;
    } else {
      const typo = isTypo(segment, slot);
      if (typo) misspelt++;
      else wrong++;
      distance += typo ? COST.typo : COST.literal;
      faults.push(() => `segment ${at + 1} is ${show(segment)}, not ${show(slot)}`);
    }
    if (distance > FARTHEST) return undefined;
  }
  const related =
    agreed + misspelt > 0 || (wrong === 0 && (missing + extra === 0 || segments.length + width === 1));
  if (!related) return undefined;

  if (missing + extra > 0) {
    const wanted = `${action.anyArgs ? 'at least ' : ''}${width}`;
    faults.push(
      () =>
        `the path has too ${extra ? 'many' : 'few'} segments (${segments.length}, where it takes ${wanted})`,
    );
  }
  if (!endpoint.accepts(method)) {
    distance += COST.method;
    faults.push(() => methodFault(endpoint, method));
  }
  return {
    endpoint,
    // Of two that are equally far, the one that shares more literals is nearer.
    distance: distance + (missing + extra) / 1000 + 1 / (2 + agreed),
    close: misspelt + wrong === 0,
    reason: () => `It does not fit: ${faults.map((fault) => fault()).join('; ')}.`,
  };
}

/** A regex action whose pattern matches a request that it refuses for its method. */
export function wrongMethod(endpoint: Vertex, method: string): Misfit {
  const reason = (): string => `It does not fit: ${methodFault(endpoint, method)}.`;
  return { endpoint, distance: COST.method + 0.5, close: true, reason };
}

/** A regex action whose pattern does not match. There is no telling how near it came. */
export function unmatchedRegex(endpoint: Vertex): Misfit {
  const args = endpoint.width > 0 ? `, followed by ${counted(endpoint.width, 'fitting arg')}` : '';
  const reason = (): string => `It does not fit: the path does not match its regex${args}.`;
  return { endpoint, distance: FARTHEST + 2, close: false, reason };
}

function methodFault(endpoint: Vertex, method: string): string {
  const refuser = endpoint.chain().find((vertex) => !vertex.accepts(method))!;
  const who = refuser === endpoint ? 'it' : `its link ${titleOf(refuser)}`;
  return `${who} accepts the method ${refuser.action.methods!.join(' or ')}, not ${method}`;
}

function isTypo(segment: string, literal: string): boolean {
  const tolerance = literal.length > 4 ? 2 : literal.length > 2 ? 1 : 0;
  return (
    segment.length <= LONGEST_TYPO &&
    Math.abs(segment.length - literal.length) <= tolerance &&
    editDistance(segment.toLowerCase(), literal.toLowerCase()) <= tolerance
  );
}
