import { byId, element } from './dom.js';
import { showExplanation, showProblems } from './explanation.js';
import { addRequest } from './requests.js';
import { Tree } from './tree.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];
const EXAMPLES = { Int: '1', Uuid: '3f2b8c1e-5d4a-4c6b-9e7f-0a1b2c3d4e5f' };
const TYPING_MS = 150;

const [method, url, search] = ['method', 'url', 'search'].map(byId);
const own = (name) => new URL(name, import.meta.url);
let asked = 0;
let typing;

const tree = new Tree(({ path, methods }) => {
  const fill = (_whole, name = 'x') => EXAMPLES[name] ?? (/^[\w-]+\|/.test(name) ? name.split('|')[0] : 'x');
  if (path.startsWith('/'))
    ask(methods?.[0] ?? 'GET', path.replace(/\{(.*?)\}(?=\/|$)|\*|:\w+|\.\.\.$/g, fill));
});

function offer(name) {
  if (![...method.options].some(({ value }) => value === name)) method.append(element('option', '', name));
}

function ask(name, path) {
  offer(name);
  method.value = name;
  url.value = path;
  explain();
}

async function explain() {
  clearTimeout(typing);
  const turn = ++asked;
  const text = url.value.trim();
  const query = new URLSearchParams({
    method: method.value,
    url: /^(\/|https?:\/\/)/i.test(text) ? text : `/${text}`,
  });
  const account =
    text === '' ? undefined : await read(`explain?${query}`).catch(({ message }) => ({ summary: message }));
  // An answer may arrive after that to a later question.
  if (turn !== asked) return;
  showExplanation(account);
  tree.light(account);
}

async function read(name) {
  const response = await fetch(own(name)).catch(() => {
    throw new Error('The app is not running. The answer comes when it is back.');
  });
  if (response.status > 400) throw new Error(`The app answered ${response.status}.`);
  return response.json();
}

async function load() {
  const { nodes, problems } = await read('graph');
  for (const node of nodes) node.methods?.forEach(offer);
  tree.load(nodes);
  showProblems(problems);
  await explain();
}

METHODS.forEach(offer);
method.addEventListener('change', explain);
url.addEventListener('input', () => {
  clearTimeout(typing);
  typing = setTimeout(explain, TYPING_MS);
});
byId('ask').addEventListener('submit', (event) => {
  event.preventDefault();
  explain();
});
search.addEventListener('input', () => tree.search(search.value));
search.addEventListener('keydown', ({ key }) => ['ArrowDown', 'Enter'].includes(key) && byId('tree').focus());
byId('unfold').addEventListener('click', () => tree.unfoldAll(true));
byId('fold').addEventListener('click', () => tree.unfoldAll(false));
document.addEventListener('keydown', (event) => {
  const field = { '/': search, u: url }[event.key];
  if (!field || event.ctrlKey || event.metaKey || event.altKey || event.target.matches('input, select'))
    return;
  event.preventDefault();
  field.focus();
  field.select();
});

// It opens again after each restart of the app, whose graph may then be another.
const events = new EventSource(own('requests'));
const setState = (text) => (byId('state').textContent = byId('state').dataset.state = text);
events.addEventListener('open', () => {
  setState('Live');
  byId('requests').replaceChildren();
  load().catch(({ message }) => setState(message));
});
events.addEventListener('error', () => setState('Waiting for the app'));
events.addEventListener('message', ({ data }) => addRequest(JSON.parse(data), ask));
