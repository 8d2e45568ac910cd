import type { Graph } from '../graph/graph.js';
import { mention } from '../graph/notation.js';
import type { Slot, Vertex } from '../graph/vertex.js';
import type { Outcome } from '../match/plan.js';
import { choose } from '../match/precedence.js';
import { subjectOf } from '../match/regex-route.js';
import { shorten, show } from '../text.js';
import type { Problem } from '../types.js';
import { contestedPaths, isContested } from './contested-paths.js';
import type { Prober } from './prober.js';
import { namesOf } from './structure.js';

/** How many slots of fitting endpoints may be looked at: so many, and so many more for each action. */
const BASE_SLOTS = 1_000_000;
const SLOTS_PER_ACTION = 200;
/** How many times one regex may be tried on another's sample. */
const REGEX_TRIALS = 200_000;

const REMEDIES = {
  CHAINRING_ORDER_DECIDES:
    'Tell them apart by path, method or constraint. If the overlap is meant, keep them in this order.',
  CHAINRING_LITERAL_LOSES:
    'Give the capture a constraint that refuses the literal, or chain both to one parent with the literal as a pathPart.',
  CHAINRING_METHOD_FALLS_THROUGH:
    'Give the capture a constraint that refuses the literal, or declare that method at the literal too.',
};

/** Collects warnings: for each code, at most one about each losing endpoint. */
class Warnings {
  readonly problems: Problem[] = [];
  readonly #reported = new Set<string>();
  readonly #prober: Prober;
  readonly #dead: ReadonlyMap<Vertex, unknown>;

  constructor(prober: Prober, dead: ReadonlyMap<Vertex, unknown>) {
    this.#prober = prober;
    this.#dead = dead;
  }

  add(code: keyof typeof REMEDIES, contest: Contest, loser: Vertex, why: () => string): void {
    const { method, segments, winner } = contest;
    // A catch-all takes the wrong methods of every endpoint under it, which is one fact and not many.
    const catchAll = code === 'CHAINRING_METHOD_FALLS_THROUGH' && winner.action.anyArgs;
    const key = `${code} ${catchAll ? `to ${winner.index}` : loser.index}`;
    if (this.#dead.has(loser) || this.#reported.has(key)) return;
    if (hasOwnCondition(winner, loser) && hasOwnCondition(loser, winner)) return;
    const { example } = this.#prober.example(method, segments);
    if (!example) return;
    this.#reported.add(key);
    this.problems.push({
      severity: 'warning',
      code,
      message: `${method} ${shorten(example.url, 200)} goes to ${mention(winner)}, ${why()}.`,
      actions: namesOf([loser, winner]),
      example,
      remedy: REMEDIES[code],
    });
  }
}

/** A request and the endpoint that wins it. */
interface Contest {
  readonly method: string;
  readonly segments: readonly string[];
  readonly winner: Vertex;
}

/** Warnings about requests with a surprising winner. Each comes from a real look-up, so its example shows it. */
export function overlaps(graph: Graph, prober: Prober, dead: ReadonlyMap<Vertex, unknown>): Problem[] {
  const { matcher } = prober;
  const warnings = new Warnings(prober, dead);
  const seen = new WeakSet<Outcome>();
  let budget = BASE_SLOTS + SLOTS_PER_ACTION * graph.vertices.length;

  for (const segments of contestedPaths(graph, prober)) {
    const state = matcher.table.walk(segments);
    if (!isContested(state)) continue;
    for (const method of prober.methods) {
      const plan = state.plan(method);
      budget -= plan.tests.length + plan.conditions.length;
      const outcome = plan.outcome(segments);
      if (seen.has(outcome)) continue;
      seen.add(outcome);
      budget -= outcome.fitting.length * (8 + segments.length);
      const winner = (outcome.first ?? outcome.last)?.endpoint;
      const match = matcher.resolve(method, segments);
      if (winner && match.kind === 'match' && match.chain.at(-1) === winner.action) {
        inspect({ method, segments, winner }, outcome.fitting, warnings);
      }
    }
    if (budget < 0) break;
  }
  inspectRegexes(prober, warnings);
  return warnings.problems;
}

function inspect(contest: Contest, fitting: readonly Vertex[], warnings: Warnings): void {
  const { method, segments, winner } = contest;
  const accepting = fitting.filter((endpoint) => endpoint.accepts(method));
  const { first, last } = choose(accepting, segments.length, { reversed: true });
  const rival = first ?? last!;
  if (rival !== winner) warnings.add('CHAINRING_ORDER_DECIDES', contest, rival, () => onlyByOrder(rival));

  const pattern = winner.pattern();
  for (const loser of fitting) {
    const literal = firstLiteralOver(loser.pattern(), pattern);
    if (literal === undefined) continue;
    const taken = `which captures ${show(literal)}`;
    if (loser.accepts(method)) {
      warnings.add(
        'CHAINRING_LITERAL_LOSES',
        contest,
        loser,
        () => `${taken}, although ${mention(loser)} fits and has it as a literal`,
      );
    } else {
      warnings.add(
        'CHAINRING_METHOD_FALLS_THROUGH',
        contest,
        loser,
        () => `${taken}, because ${mention(loser)} does not accept ${method}. One would expect a 405`,
      );
    }
  }
}

/** The loser's literal, if the first place where the two patterns differ in kind is one that the winner captures. */
function firstLiteralOver(loser: readonly Slot[], winner: readonly Slot[]): string | undefined {
  const slot = loser.find((own, at) => (typeof own === 'string') !== (typeof winner[at] === 'string'));
  return typeof slot === 'string' ? slot : undefined;
}

function inspectRegexes(prober: Prober, warnings: Warnings): void {
  const { regexes, table } = prober.matcher;
  let trials = REGEX_TRIALS;
  for (const route of regexes) {
    for (const segments of prober.regexSamples(route)) {
      if ((trials -= regexes.length) < 0) return;
      const subject = subjectOf(segments);
      const fitting = regexes
        .filter((other) => other.read(segments, subject))
        .map(({ endpoint }) => endpoint);
      for (const method of fitting.length > 1 ? prober.methods : []) {
        const [winner, ...losers] = fitting.filter((endpoint) => endpoint.accepts(method));
        const rival = losers.at(-1);
        if (!winner || !rival || table.walk(segments).plan(method).outcome(segments).first) continue;
        warnings.add('CHAINRING_ORDER_DECIDES', { method, segments, winner }, rival, () =>
          onlyByOrder(rival),
        );
      }
    }
  }
}

/** Whether a chain has a condition that its rival lacks. Two that both do are taken to exclude each other. */
function hasOwnCondition({ conditions }: Vertex, rival: Vertex): boolean {
  return conditions !== undefined && !rival.conditionals().includes(conditions.action);
}

function onlyByOrder(rival: Vertex): string {
  return `but ${mention(rival)} fits too, and only the order of declaration decides`;
}
