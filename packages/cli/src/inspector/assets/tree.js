import { byId, counted, element, methodBadge } from './dom.js';

const GROUPS = ['Chains', 'Outside any chain', 'Mounts', 'Unattached', 'Hooks and private actions'];
/** A graph of up to this many actions starts unfolded. */
const SMALL = 60;

const compare = (one, other) => Number(one > other) - Number(one < other);

/** The graph as an ARIA tree. Only the rows that are unfolded exist. */
export class Tree {
  #view = byId('tree');
  #nodes = [];
  #groups = [];
  #shown = [];
  #active;
  #words = [];
  /** The keys of the nodes that the reader has folded or unfolded, which outlive a restart of the app. */
  #choices = new Map();

  /** `onPick` is given the endpoint that the reader chose with Enter or a double click. */
  constructor(onPick) {
    const nodeAt = ({ target }) => this.#shown.find(({ row }) => row.contains(target));
    const enter = (node) => (node.children.length > 0 ? this.#setOpen(node, !node.open) : onPick(node));
    this.#view.addEventListener('click', (event) => {
      const node = nodeAt(event);
      if (node && (node.children.length > 0 || event.detail === 2)) enter(node);
      this.#activate(node);
    });
    this.#view.addEventListener('focus', () => this.#active || this.#activate(this.#shown[0], false));
    this.#view.addEventListener('keydown', (event) => {
      const node = this.#active;
      if (!node || event.altKey || event.ctrlKey || event.metaKey) return;
      const move = (by) => {
        const place = Math.min(Math.max(this.#shown.indexOf(node) + by, 0), this.#shown.length - 1);
        this.#activate(this.#shown[place]);
      };
      const act = {
        ArrowDown: () => move(1),
        ArrowUp: () => move(-1),
        PageDown: () => move(20),
        PageUp: () => move(-20),
        Home: () => move(-Infinity),
        End: () => move(Infinity),
        ArrowRight: () => node.children.length > 0 && (node.open ? move(1) : this.#setOpen(node, true)),
        ArrowLeft: () =>
          node.open && node.children.length > 0 ? this.#setOpen(node, false) : this.#activate(node.above),
        Enter: () => enter(node),
        ' ': () => enter(node),
      }[event.key];
      if (act) event.preventDefault();
      act?.();
    });
  }

  load(list) {
    const groups = GROUPS.map((name) => ({ kind: 'group', name, path: '', children: [] }));
    this.#nodes = list.map((node) => ({ ...node, children: [] }));
    for (const node of this.#nodes) {
      node.above = this.#nodes[node.parent] ?? groups[GROUPS.indexOf(node.group)];
      node.above.children.push(node);
      node.text = [node.guard ? 'guard' : '', node.methods, node.path, node.name, node.source]
        .join(' ')
        .toLowerCase();
    }
    [...groups, ...this.#nodes].forEach((node, place) => {
      node.id = `node-${place}`;
      node.key = `${node.kind} ${node.name}`;
      node.children.sort((one, other) => compare(one.path, other.path) || compare(one.name, other.name));
    });
    this.#groups = groups.filter(({ children }) => children.length > 0);
    this.#active = undefined;
    this.search(this.#words.join(' '));
  }

  /** Shows only the actions that have every word, and the links above them. */
  search(text) {
    this.#words = text.toLowerCase().split(/\s+/).filter(Boolean);
    const searching = this.#words.length > 0;
    for (const node of [...this.#groups, ...this.#nodes]) {
      node.kept = !searching;
      node.open =
        searching || (this.#choices.get(node.key) ?? (node.kind === 'group' || this.#nodes.length <= SMALL));
    }
    const found = this.#nodes.filter((node) => this.#words.every((word) => node.text.includes(word)));
    for (const node of found) for (let up = node; up && !up.kept; up = up.above) up.kept = true;
    const all = counted(this.#nodes.length, 'action');
    byId('count').textContent = searching ? `${found.length.toLocaleString('en')} of ${all}` : all;
    this.#draw();
  }

  unfoldAll(open) {
    for (const node of this.#nodes) this.#choices.set(node.key, (node.open = open));
    for (const group of this.#groups) group.open = true;
    this.#draw();
  }

  /** Lights up the winner's chain and marks the losers. With no account, it puts the lights out. */
  light(account) {
    const isRoute = (node, { endpoint, path, methods }) =>
      node.name === endpoint && node.path === path && String(node.methods ?? '') === String(methods ?? '');
    const { winner, losers = [], mount } = account ?? {};
    for (const node of this.#nodes) node.state = losers.some((route) => isRoute(node, route)) ? 'lost' : '';
    const won = this.#nodes.find((node) => (winner ? isRoute(node, winner) : node.name === mount));
    // What was unfolded only for an earlier winner is folded again.
    this.search(this.#words.join(' '));
    for (let node = won; node; node = node.above) {
      node.kept = node.open = true;
      if (node.kind !== 'group') node.state = 'won';
    }
    this.#draw();
    this.#activate(won, false);
    won?.row.scrollIntoView({ block: 'center' });
  }

  #setOpen(node, open) {
    this.#choices.set(node.key, (node.open = open));
    this.#draw();
  }

  #draw() {
    const { scrollTop } = this.#view;
    this.#shown = [];
    const add = (nodes, level) => {
      const kept = nodes.filter((node) => node.kept);
      kept.forEach((node, place) => {
        const row = (node.row ??= rowFor(node, level));
        row.dataset.state = node.state ?? '';
        row.ariaPosInSet = place + 1;
        row.ariaSetSize = kept.length;
        if (node.children.length > 0) row.ariaExpanded = node.open;
        this.#shown.push(node);
        if (node.open) add(node.children, level + 1);
      });
    };
    add(this.#groups, 1);
    const rows = document.createDocumentFragment();
    for (const { row } of this.#shown) rows.append(row);
    this.#view.replaceChildren(rows);
    this.#view.scrollTop = scrollTop;
    if (this.#shown.includes(this.#active)) return;
    if (this.#active) this.#active.row.ariaSelected = false;
    this.#active = undefined;
    this.#view.removeAttribute('aria-activedescendant');
    byId('chosen').textContent =
      'Arrow keys move and fold. Enter, or a double click, tries an endpoint’s URL.';
  }

  #activate(node, scroll = true) {
    if (!node) return;
    if (this.#active) this.#active.row.ariaSelected = false;
    this.#active = node;
    node.row.ariaSelected = true;
    this.#view.setAttribute('aria-activedescendant', node.id);
    if (scroll) node.row.scrollIntoView({ block: 'nearest' });
    const facts =
      node.kind === 'group'
        ? [node.name]
        : [node.path, `${node.guard ? 'guard' : node.kind} ${node.name}`, node.source];
    byId('chosen').textContent = facts.filter(Boolean).join('  ·  ');
  }
}

function rowFor(node, level) {
  const { kind, guard, name, path, above, children, methods } = node;
  const endpoints = (one) =>
    one.children.reduce(
      (sum, child) => sum + endpoints(child),
      Number(!['link', 'group'].includes(one.kind)),
    );
  // Each row has only the part of the path that it takes.
  const own = above?.kind === 'link' ? path.slice(above.path.replace(/\/$/, '').length) : path;
  const isRouted = path !== '';
  const row = element(
    'div',
    `row ${kind}`,
    guard && element('span', 'guard', 'guard'),
    (kind === 'endpoint' || methods) && methodBadge(methods),
    isRouted &&
      element(
        'code',
        'path',
        own.split(/(\{.*?\}|\*|\.\.\.$)/).map((part, at) => (at % 2 ? element('var', '', part) : part)),
        !own && '·',
      ),
    !isRouted && kind !== 'group' && element('span', 'kind', kind),
    element('span', 'name', name),
    children.length > 0 && element('span', 'total', endpoints(node)),
  );
  Object.assign(row, { id: node.id, role: 'treeitem', ariaLevel: level, ariaSelected: false });
  row.style.setProperty('--level', level - 1);
  return row;
}
