import { byId, element, methodBadge } from './dom.js';

const KEPT = 100;

const duration = (ms) => `${ms.toFixed(ms < 10 ? 2 : 0)} ms`;

/** Puts a request at the top of the list. The others stay as they are, open or in focus. */
export function addRequest({ at, method, path, status, code, actions }, onExplain) {
  // An action's time includes that of its jumps.
  const total = actions.reduce((sum, { depth, ms }) => sum + (depth === 0 ? ms : 0), 0);
  const summary = element(
    'summary',
    '',
    element('span', `status status-${Math.floor(status / 100)}`, status),
    methodBadge([method]),
    element('code', '', path),
    element('span', 'time', actions.length > 0 && duration(total)),
    element('time', '', new Date(at).toLocaleTimeString('en-GB')),
  );
  const head = element(
    'tr',
    '',
    ['Action', 'Time', 'Stash keys added'].map((title) => element('th', '', title)),
  );
  const table = element(
    'table',
    '',
    head,
    actions.map((action) => actionRow(action, total)),
  );
  const explain = element('button', '', 'Explain this URL');
  explain.addEventListener('click', () => onExplain(method, path));

  const list = byId('requests');
  const body = actions.length > 0 ? table : element('p', 'hint', 'No action ran.');
  list.prepend(
    element('details', '', summary, body, element('p', '', explain, code && element('code', 'source', code))),
  );
  if (list.children.length > KEPT) list.lastChild.remove();
}

function actionRow({ action, guard, depth, ms, stashKeys }, total) {
  const name = element(
    'td',
    'action',
    element('code', '', action),
    guard && [' ', element('span', 'guard', 'guard')],
  );
  name.style.setProperty('--level', depth);
  const time = element('td', 'share', duration(ms));
  time.style.setProperty('--share', `${total > 0 ? (100 * ms) / total : 0}%`);
  return element(
    'tr',
    '',
    name,
    time,
    element(
      'td',
      '',
      stashKeys.map((key) => element('span', 'chip', key)),
    ),
  );
}
