import { titleOf } from '../graph/notation.js';
import type { Holds, Vertex } from '../graph/vertex.js';
import { conditionHolds } from '../match/plan.js';
import { counted, editDistance, show } from '../text.js';

/** The request to be explained. */
export interface Request {
  readonly method: string;
  readonly segments: readonly string[];
  readonly holds: Holds | undefined;
}

/** Put into words only for the few endpoints that are shown. */
type Fault = () => string;

/** How an endpoint fails to fit a request. */
export interface Misfit {
  readonly endpoint: Vertex;
  /** Lower is nearer. */
  readonly distance: number;
  /** Whether every literal agrees, so that only a constraint, a condition, the method or the length is at fault. */
  readonly close: boolean;
  readonly reason: () => string;
}

/** What each fault adds to the distance. */
const COST = { refusal: 1, constraint: 2, typo: 3, segment: 4, literal: 10 };
/** An endpoint further off than this is of no help to anyone. */
const FARTHEST = 15;
const LONGEST_TYPO = 64;

/** How a chained or `path` endpoint differs from a request. It is `undefined` if they have too little in common. */
export function misfitOf(endpoint: Vertex, request: Request): Misfit | undefined {
  const { segments } = request;
  const { width, action } = endpoint;
  const missing = Math.max(0, width - segments.length);
  const extra = action.anyArgs ? 0 : Math.max(0, segments.length - width);
  let distance = COST.segment * Math.min(3, missing + extra);
  if (missing > 3) return undefined;

  const faults: Fault[] = [];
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
  for (const fault of refusals(endpoint, request)) {
    distance += COST.refusal;
    faults.push(fault);
  }
  return {
    endpoint,
    // Of two that are equally far, the one that shares more literals is nearer.
    distance: distance + (missing + extra) / 1000 + 1 / (2 + agreed),
    close: misspelt + wrong === 0,
    reason: () => sentence(faults),
  };
}

/** How a regex action differs from a request, if it does. */
export function regexMisfit(endpoint: Vertex, request: Request, matches: boolean): Misfit | undefined {
  const args = endpoint.width > 0 ? `, followed by ${counted(endpoint.width, 'fitting arg')}` : '';
  const faults = matches ? refusals(endpoint, request) : [() => `the path does not match its regex${args}`];
  if (faults.length === 0) return undefined;
  // There is no telling how near a regex came, so one that does not match is listed last.
  return {
    endpoint,
    distance: matches ? faults.length : 2 * FARTHEST,
    close: matches,
    reason: () => sentence(faults),
  };
}

/** The faults that have nothing to do with the path. */
function refusals(endpoint: Vertex, { method, holds }: Request): Fault[] {
  const faults: Fault[] = endpoint.accepts(method) ? [] : [() => methodFault(endpoint, method)];
  const failed = holds && endpoint.conditionals().findLast((action) => !conditionHolds(action, holds));
  if (failed) faults.push(() => `the condition of ${failed.label} does not hold`);
  return faults;
}

function sentence(faults: readonly Fault[]): string {
  return `It does not fit: ${faults.map((fault) => fault()).join('; ')}.`;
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
