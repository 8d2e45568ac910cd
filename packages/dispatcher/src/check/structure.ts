import { withDescendants, type Graph } from '../graph/graph.js';
import { nearestName } from '../graph/nearest-name.js';
import { mention, mentionSome } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import { counted, printable } from '../text.js';
import type { Problem } from '../types.js';
import type { Prober } from './prober.js';

/** How many names may be compared in search of suggestions, so that many orphans cost no more than a few. */
const COMPARISONS = 100_000;

/** The names of some actions. */
export function namesOf(vertices: readonly Vertex[]): string[] {
  return vertices.map(({ action }) => action.name);
}

/** One error for each cycle, and for each action whose parent is missing or is no link. */
export function unattached(graph: Graph): Problem[] {
  const problems = graph.cycles.map((cycle): Problem => ({
    severity: 'error',
    code: 'CHAINRING_CYCLE',
    message:
      cycle.length === 1
        ? `${mention(cycle[0]!)} is chained to itself.`
        : `These links are chained in a cycle, each to the next: ${mentionSome(cycle, ' -> ')}.`,
    actions: namesOf(withDescendants(cycle)),
    remedy: "Chain one link of the cycle to '/' or to a link outside it.",
  }));

  const links = graph.vertices.filter(({ action }) => action.kind === 'link');
  let searches = Math.ceil(COMPARISONS / (links.length + 1));
  for (const vertex of graph.vertices) {
    if (vertex.attached || vertex.parent) continue;
    const parentName = vertex.own.parentName!;
    const parent = graph.byName.get(parentName);
    if (parent?.action.kind === 'link') continue;

    const lost = withDescendants([vertex]);
    const result = `No URL reaches it${lost.length > 1 ? ` or the ${counted(lost.length - 1, 'action')} below it` : ''}.`;
    if (parent) {
      const kind = parent.action.kind === 'private' ? 'private' : 'an endpoint';
      problems.push({
        severity: 'error',
        code: 'CHAINRING_PARENT_NOT_LINK',
        message: `${mention(vertex)} is chained to ${mention(parent)}, which is ${kind}, not a link. ${result}`,
        actions: namesOf([...lost, parent]),
        remedy: `Chain it to a link, or make ${printable(parent.action.label)} a link: chained, with captureArgs.`,
      });
      continue;
    }
    const own = new Set(lost);
    const near =
      searches-- > 0
        ? nearestName(
            parentName,
            links.filter((link) => !own.has(link)),
          )
        : undefined;
    const guess = near ? ` Did you mean ${printable(near.action.name)}?` : '';
    problems.push({
      severity: 'error',
      code: 'CHAINRING_MISSING_PARENT',
      message: `${mention(vertex)} is chained to ${printable(parentName)}, which does not exist. ${result}${guess}`,
      actions: namesOf(lost),
      remedy: `Chain it to ${near ? printable(near.action.name) : 'a link that exists'}, or declare the link ${printable(parentName)}.`,
    });
  }
  return problems;
}

/** One warning for each topmost link that no endpoint is under. */
export function idleLinks(graph: Graph, prober: Prober): Problem[] {
  const used = new Set<Vertex>();
  for (const endpoint of graph.endpoints) {
    for (let link = endpoint.parent; link && !used.has(link); link = link.parent) used.add(link);
  }
  return graph.vertices
    .filter((vertex) => vertex.attached && vertex.action.kind === 'link' && !used.has(vertex))
    .filter(({ parent }) => !parent || used.has(parent))
    .map((link) => {
      const [segments] = prober.samples(link);
      const method = link.methods?.[0] ?? 'GET';
      const missed = segments && prober.matcher.resolve(method, segments).kind !== 'match';
      return {
        severity: 'warning',
        code: 'CHAINRING_LINK_WITHOUT_ENDPOINT',
        message: `The link ${mention(link)} has no endpoint under it, so it never runs.`,
        actions: namesOf(withDescendants([link])),
        ...(missed && prober.example(method, segments)),
        remedy:
          'Chain an endpoint to it, or remove it. If it should answer requests itself, give it args, not captureArgs.',
      };
    });
}
