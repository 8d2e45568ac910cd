import { Str } from '../constraints.js';
import type { Graph } from '../graph/graph.js';
import { briefSpec, mention, mentionSome } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import type { RegexRoute } from '../match/regex-route.js';
import type { Problem } from '../types.js';
import type { Prober } from './prober.js';
import { Prover } from './proof.js';
import { matchesEverything, regexShape } from './regex-shape.js';
import { namesOf } from './structure.js';

/** The steps that all proofs may take together: so many, and so many more for each action. */
const BASE_STEPS = 300_000;
const STEPS_PER_ACTION = 50;
/** How many siblings of the same shape an endpoint is compared with. */
const MOST_TWINS = 32;

/** The endpoints that certainly never win, each with its error. Whatever is in doubt is left out. */
export function neverWinning(graph: Graph, prober: Prober): Map<Vertex, Problem> {
  const { matcher } = prober;
  const prover = new Prover(matcher.table, BASE_STEPS + STEPS_PER_ACTION * graph.vertices.length);
  const twins = hiddenByTwins(graph, prober);
  const regexes = new Map(matcher.regexes.map((route) => [route.endpoint, route]));
  const catchAlls = matcher.regexes.filter(matchesEverything).slice(0, MOST_TWINS);
  const problems = new Map<Vertex, Problem>();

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

  for (const endpoint of graph.endpoints) {
    const impossible = whyImpossible(endpoint, prober);
    if (impossible) {
      problems.set(endpoint, impossible);
      continue;
    }
    const route = regexes.get(endpoint);
    const methods = endpoint.methods ?? prober.methods;
    const samples = route ? prober.regexSamples(route) : prober.samples(endpoint);
    const winnerOf = (method: string, segments: readonly string[]): Vertex | undefined => {
      const match = matcher.resolve(method, segments);
      return match.kind === 'match' ? graph.byName.get(match.chain.at(-1)!.name) : undefined;
    };

    const twin = twins.get(endpoint);
    if (!twin) {
      // Nearly every endpoint wins its first sample. A regex is not tried against all the others just to learn that.
      const wins =
        !route &&
        samples.some((segments) => methods.some((method) => winnerOf(method, segments) === endpoint));
      if (wins || !proveLoss(endpoint, route)) continue;
    }
    const [segments] = samples;
    const winner = (segments && winnerOf(methods[0]!, segments)) ?? twin;
    problems.set(endpoint, {
      severity: 'error',
      code: 'CHAINRING_NEVER_WINS',
      message:
        `${mention(endpoint)} never wins: every request for ${briefSpec(endpoint)} goes to another action` +
        (winner ? `, such as ${mention(winner)}.` : '.'),
      actions: namesOf(winner ? [endpoint, winner] : [endpoint]),
      ...(segments && prober.example(methods[0]!, segments)),
      remedy: route
        ? 'Remove it or narrow its rival. Chains come before regex actions, and of two regex actions the earlier wins.'
        : 'Remove one of them, or tell them apart by path, method or constraint. Of two equals the later wins, so declare the narrower one last.',
    });
  }
  return problems;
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

/**
 * Endpoints hidden by siblings that are tried first and take all that they take. This commonest mistake needs no
 * search, so it is found however large or tangled the graph is.
 */
function hiddenByTwins(graph: Graph, prober: Prober): Map<Vertex, Vertex> {
  const hidden = new Map<Vertex, Vertex>();
  const groups = new Map<string, Vertex[]>();
  const regexes = graph.endpoints.filter(({ action }) => action.regex);
  const others = graph.endpoints.filter(({ action }) => !action.regex).reverse();
  for (const endpoint of [...regexes, ...others]) {
    const { regex, path, literals, constraints, anyArgs } = endpoint.action;
    const kind = regex ? String(regex) : path !== undefined ? 'path' : (endpoint.parent?.index ?? 'root');
    const key = `${kind}\0${literals.join('/')}\0${anyArgs ? 'any' : constraints.length}`;
    const ahead = groups.get(key) ?? [];
    groups.set(key, ahead);
    const wider = ahead.filter((twin) => takesAllArgsOf(twin, endpoint));
    const methods = endpoint.methods ?? prober.methods;
    const takers = methods.map((method) => wider.find((twin) => twin.accepts(method)));
    if (takers[0] && takers.every(Boolean)) hidden.set(endpoint, takers[0]);
    else if (ahead.length < MOST_TWINS && !endpoint.action.conditional) ahead.push(endpoint);
  }
  return hidden;
}

function takesAllArgsOf(twin: Vertex, endpoint: Vertex): boolean {
  let [wide, narrow] = [twin.slots, endpoint.slots];
  for (let left = endpoint.own.constraints.length; left > 0; left--) {
    if (wide!.slot !== Str && wide!.slot !== narrow!.slot) return false;
    [wide, narrow] = [wide!.before, narrow!.before];
  }
  return true;
}
