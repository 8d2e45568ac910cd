import type { Graph } from '../graph/graph.js';
import { briefSpec, mention, mentionSome } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import type { Plan } from '../match/plan.js';
import type { RegexRoute } from '../match/regex-route.js';
import type { Problem } from '../types.js';
import { isContested } from './contested-paths.js';
import type { Prober } from './prober.js';
import { Prover } from './proof.js';
import { matchesEverything, regexShape } from './regex-shape.js';
import { namesOf } from './structure.js';
import { hiddenByTwins } from './twins.js';

/** The steps that all proofs may take together: so many, and so many more for each action. */
const BASE_STEPS = 300_000;
const STEPS_PER_ACTION = 50;
/** A path with more constraints to try than this is tried only while `SAMPLE_TESTS` lasts. */
const FEW_TESTS = 32;
const SAMPLE_TESTS = 1_000_000;
/** How many regex actions that match every path are taken into account. */
const MOST_CATCH_ALLS = 32;

/** The endpoints that certainly never win, each with its error. Whatever is in doubt is left out. */
export function neverWinning(graph: Graph, prober: Prober): Map<Vertex, Problem> {
  const { matcher } = prober;
  const prover = new Prover(matcher.table, BASE_STEPS + STEPS_PER_ACTION * graph.vertices.length);
  const twins = hiddenByTwins(graph, prober);
  const regexes = new Map(matcher.regexes.map((route) => [route.endpoint, route]));
  const catchAlls = matcher.regexes.filter(matchesEverything).slice(0, MOST_CATCH_ALLS);
  const problems = new Map<Vertex, Problem>();
  let testsLeft = SAMPLE_TESTS;
  const affordable = ({ tests, conditions }: Plan): boolean => {
    const cost = tests.length + conditions.length;
    return cost <= FEW_TESTS || (testsLeft -= cost) >= 0;
  };

  const proveLoss = (endpoint: Vertex, route: RegexRoute | undefined): boolean => {
    const methods = endpoint.methods ?? prober.methods;
    const ahead = catchAlls.filter((other) => !route || other.endpoint.index < endpoint.index);
    const uncaught = methods.filter((method) => !ahead.some((other) => other.endpoint.accepts(method)));
    if (route)
      return uncaught.length === 0 || prover.always(regexShape(route), uncaught, ({ first }) => !!first);
    const shape = {
      slots: endpoint.pattern(),
      open: endpoint.action.anyArgs,
      granted: endpoint.conditionals(),
    };
    return (
      prover.always(shape, methods, ({ first }) => first?.endpoint !== endpoint) &&
      (endpoint.action.path === undefined ||
        prover.always(shape, uncaught, ({ last }) => last?.endpoint !== endpoint))
    );
  };

  /** Nearly every endpoint wins its first sample, which saves a proof. One too costly to try is let pass. */
  const mayWin = (endpoint: Vertex, segments: readonly string[]): boolean => {
    const state = matcher.table.walk(segments);
    if (!isContested(state) && (endpoint.action.path === undefined || catchAlls.length === 0)) return true;
    return (endpoint.methods ?? prober.methods).some((method) => {
      const plan = state.plan(method);
      if (!affordable(plan)) return true;
      const { first, last } = plan.outcome(segments);
      return first?.endpoint === endpoint || (last?.endpoint === endpoint && catchAlls.length === 0);
    });
  };

  for (const endpoint of graph.endpoints) {
    const route = regexes.get(endpoint);
    const twin = twins.get(endpoint);
    const samples = route ? [] : prober.samples(endpoint);
    const impossible = whyImpossible(endpoint, prober);
    if (impossible) {
      problems.set(endpoint, impossible);
    } else if (
      twin ||
      (!samples.some((segments) => mayWin(endpoint, segments)) && proveLoss(endpoint, route))
    ) {
      const [segments] = route ? prober.regexSamples(route) : samples;
      const method = (endpoint.methods ?? prober.methods)[0]!;
      const match =
        segments && affordable(matcher.table.walk(segments).plan(method))
          ? matcher.resolve(method, segments)
          : undefined;
      const rival = match?.kind === 'match' ? graph.byName.get(match.chain.at(-1)!.name) : twin;
      problems.set(endpoint, {
        ...hidden(endpoint, rival),
        ...(segments && prober.example(method, segments)),
      });
    }
  }
  return problems;
}

function hidden(endpoint: Vertex, rival: Vertex | undefined): Problem {
  return {
    severity: 'error',
    code: 'CHAINRING_NEVER_WINS',
    message:
      `${mention(endpoint)} never wins: every request for ${briefSpec(endpoint)} goes to another action` +
      (rival ? `, such as ${mention(rival)}.` : '.'),
    actions: namesOf(rival ? [endpoint, rival] : [endpoint]),
    remedy: endpoint.action.regex
      ? 'Remove it or narrow its rival. Chains come before regex actions, and of two regex actions the earlier wins.'
      : 'Remove one of them, or tell them apart by path, method or constraint. Of two equals the later wins, so declare the narrower one last.',
  };
}

/** An error for an endpoint that no request fits. */
function whyImpossible(endpoint: Vertex, prober: Prober): Problem | undefined {
  const { maxSegments } = prober.matcher.limits;
  const problem = { severity: 'error', code: 'CHAINRING_NEVER_WINS' } as const;
  if (endpoint.width > maxSegments) {
    return {
      ...problem,
      message: `${mention(endpoint)} never wins: its URL has ${endpoint.width} segments, more than maxSegments (${maxSegments}).`,
      actions: namesOf([endpoint]),
      remedy: 'Shorten the chain, or raise maxSegments.',
    };
  }
  if (endpoint.methods?.length !== 0) return undefined;
  const links = endpoint.chain().filter((link) => link !== endpoint && link.action.methods);
  const [segments] = prober.samples(endpoint);
  return {
    ...problem,
    message: `${mention(endpoint)} never wins: no method is accepted both by it and by ${mentionSome(links)}.`,
    actions: namesOf([endpoint, ...links.slice(0, 5)]),
    ...(segments && prober.example(endpoint.action.methods?.[0] ?? 'GET', segments)),
    remedy: 'Widen the methods of the link, or chain the endpoint to another.',
  };
}
