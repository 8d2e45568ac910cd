import type { Graph } from '../graph/graph.js';
import { briefSpec, chainLines, titleOf } from '../graph/notation.js';
import type { Holds, Vertex } from '../graph/vertex.js';
import type { Matcher } from '../match/matcher.js';
import { subjectOf } from '../match/regex-route.js';
import { readPath } from '../read-path.js';
import { counted, printable, shorten, show } from '../text.js';
import type { Explanation, Match } from '../types.js';
import { lossReasons } from './losses.js';
import { misfitOf, regexMisfit, type Misfit, type Request } from './misfit.js';

const MOST_LOSERS = 20;
const MOST_MISFITS = 8;
const MOST_LINES = 16;

interface Verdict {
  readonly endpoint: Vertex;
  readonly heading: string;
  readonly reason: string;
}

/** Says which chains were considered for a request, and why each lost. It looks at every endpoint. */
export function explain(
  graph: Graph,
  matcher: Matcher,
  method: string,
  target: string,
  holds: Holds | undefined,
): Explanation {
  const path = readPath(target, matcher.limits);
  const match = path.kind === 'path' ? matcher.resolve(method, path.segments, holds) : path;
  const winner = match.kind === 'match' ? graph.byName.get(match.chain.at(-1)!.name) : undefined;
  const { verdicts, omitted } =
    path.kind === 'path'
      ? judge(graph, matcher, { method, segments: path.segments, holds }, winner)
      : { verdicts: [], omitted: 0 };

  const paragraphs = [
    summary(`${shorten(method)} ${shorten(target, 200)}`, match, winner),
    ...verdicts.map(describe),
  ];
  if (omitted > 0) paragraphs.push([`Left out: ${counted(omitted, 'more chain')} that fit or nearly fit.`]);
  const text = paragraphs.map((lines) => lines.map(printable).join('\n')).join('\n\n');
  const candidates = verdicts.map(({ endpoint, reason }) => ({
    chain: endpoint.chain().map(({ action }) => action),
    won: endpoint === winner,
    reason: printable(reason),
  }));
  // Not enumerable, so that an explanation compares and serialises as plain data.
  return Object.defineProperty({ match, candidates, text }, 'toString', { value: () => text });
}

function judge(
  graph: Graph,
  matcher: Matcher,
  request: Request,
  winner: Vertex | undefined,
): { verdicts: Verdict[]; omitted: number } {
  const { method, segments, holds } = request;
  const { fitting } = matcher.table.walk(segments).plan(method).outcome(segments, holds);
  const accepting = new Set(fitting.filter((endpoint) => endpoint.accepts(method)));
  const misfits: Misfit[] = graph.endpoints
    .filter((endpoint) => !endpoint.action.regex && !accepting.has(endpoint))
    .flatMap((endpoint) => misfitOf(endpoint, request) ?? []);
  const subject = subjectOf(segments);
  for (const route of matcher.regexes) {
    const misfit = regexMisfit(route.endpoint, request, route.read(segments, subject) !== undefined);
    if (misfit) misfits.push(misfit);
    else accepting.add(route.endpoint);
  }

  const verdicts: Verdict[] = [];
  const losers = [...accepting].filter((endpoint) => endpoint !== winner);
  if (winner) {
    const reason =
      losers.length > 0
        ? `It is the best of the ${accepting.size} that fit.`
        : 'It is the only one that fits.';
    const whyLost = lossReasons([...accepting], winner, segments.length);
    verdicts.push({ endpoint: winner, heading: 'Won', reason });
    for (const endpoint of losers.slice(0, MOST_LOSERS)) {
      verdicts.push({ endpoint, heading: 'Lost', reason: whyLost(endpoint) });
    }
  }
  const near = misfits.filter(({ close }) => close || !winner).sort((a, b) => a.distance - b.distance);
  for (const { endpoint, reason } of near.slice(0, MOST_MISFITS)) {
    verdicts.push({ endpoint, heading: 'Near', reason: reason() });
  }
  const omitted =
    losers.slice(MOST_LOSERS).length + near.slice(MOST_MISFITS).filter(({ close }) => close).length;
  return { verdicts, omitted };
}

function summary(request: string, match: Match, winner: Vertex | undefined): string[] {
  switch (match.kind) {
    case 'match':
      return [
        `${request} goes to ${titleOf(winner!)}.`,
        ...(match.captures.length > 0
          ? [
              `  captures: ${match.captures.map((value) => (value === undefined ? '(none)' : show(value))).join(', ')}`,
            ]
          : []),
        ...(match.args.length > 0 ? [`  args: ${match.args.map(show).join(', ')}`] : []),
      ];
    case 'notFound':
      return [`${request} is not found: no chain fits the path.`];
    case 'methodNotAllowed':
      return [`${request} has the wrong method: the path allows ${match.allow.join(', ')}.`];
    case 'badPath':
      return [`${request} is refused before any chain is tried. ${match.reason}`];
  }
}

function describe({ endpoint, heading, reason }: Verdict): string[] {
  const chain = endpoint.chain();
  const lines = chainLines(endpoint);
  const line = (i: number): string => {
    const { source } = chain[i]!.action;
    return `    ${lines[i]!}${source ? `  at ${source}` : ''}`;
  };
  const hidden = lines.length - MOST_LINES;
  const indexes = [...lines.keys()];
  const shown =
    hidden > 1
      ? [...indexes.slice(0, MOST_LINES - 1).map(line), `    … ${hidden} more links`, line(lines.length - 1)]
      : indexes.map(line);
  return [`${heading}: ${briefSpec(endpoint)}`, ...shown, `  ${reason}`];
}
