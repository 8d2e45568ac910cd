import { byId, counted, element, methodBadge } from './dom.js';

/** Shows the answer of `explain`, or with none, what this pane is for. */
export function showExplanation(account) {
  const { summary, result, winner, runs = [], losers = [], omitted } = account ?? {};
  byId('summary').textContent =
    summary ?? 'Type a URL above. Its chain lights up, and the reasons appear here.';
  byId('summary').className = !account ? 'hint' : ['match', 'mount'].includes(result) ? 'served' : 'refused';
  const cards = [
    winner && card('won', winner, element('ol', 'steps', runs.map(step))),
    ...losers.map((route) => card('lost', route, element('p', 'chain', chainText(route), source(route)))),
    omitted && element('p', 'hint', omitted),
  ];
  byId('explanation').replaceChildren(...cards.filter(Boolean));
}

export function showProblems(problems) {
  const items = problems.map(({ severity, code, message, example, remedy }) =>
    element(
      'article',
      `card ${severity}`,
      element('h3', '', element('span', 'verdict', severity), element('code', '', code)),
      element('p', '', message),
      example && element('p', 'chain', `${example.method} ${example.url}`),
      element('p', 'reason', remedy),
    ),
  );
  const list = element(
    'details',
    '',
    element('summary', '', `The graph has ${counted(items.length, 'problem')}`),
    items,
  );
  byId('problems').replaceChildren(...(items.length > 0 ? [list] : []));
}

function card(verdict, route, body) {
  const title = element(
    'h3',
    '',
    element('span', 'verdict', verdict),
    methodBadge(route.methods),
    element('code', '', route.path),
  );
  return element('article', `card ${verdict}`, title, body, element('p', 'reason', route.reason));
}

function chainText({ links, guards = [], endpoint }) {
  return [...links.map((link) => (guards.includes(link) ? `${link} [guard]` : link)), endpoint].join(' → ');
}

function step({ kind, guard, action, takes, needs, source: place }) {
  const values = takes.map(
    ({ name, value }) => `${name === null ? '' : `${name} = `}${JSON.stringify(value)}`,
  );
  const chips = [...values, ...needs.map((need) => `needs ${need}`)].map((text) =>
    element('span', 'chip', text),
  );
  return element(
    'li',
    '',
    element('span', 'kind', guard ? element('span', 'guard', 'guard') : kind),
    element('code', '', action),
    chips,
    source({ source: place }),
  );
}

function source(route) {
  return element('span', 'source', route.source);
}
