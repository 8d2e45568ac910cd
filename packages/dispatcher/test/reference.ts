// The rule of precedence as the manual states it, with no thought for speed. It shares no code with the package.

const TESTS = {
  Str: () => true,
  Int: (text) => /^-?[0-9]+$/.test(text) && Number.isSafeInteger(Number(text)),
};

function passes(constraint, text) {
  if (Array.isArray(constraint)) return constraint.includes(text);
  if (constraint instanceof RegExp) return new RegExp(`^(?:${constraint.source})$`).test(text);
  return (TESTS[constraint] ?? constraint)(text);
}

const listOf = (arity = 0) => (typeof arity === 'number' ? Array(arity).fill('Str') : arity);
const literalsOf = (spec) => (spec.pathPart ?? spec.path).split('/').filter(Boolean);
const startsWith = (segments, literals) => literals.every((literal, i) => segments[i] === literal);
const fit = (list, values) => list.length === values.length && list.every((c, i) => passes(c, values[i]));
const argsFit = (spec, values) => spec.args === 'any' || fit(listOf(spec.args), values);

function readSegments(target) {
  const path = target.split('?')[0].replace(/^\/+|\/+$/g, '');
  try {
    const segments = path === '' ? [] : path.split('/').map(decodeURIComponent);
    const bad = (text) => text === '.' || text === '..' || text.includes('\0') || !text.isWellFormed();
    return segments.some(bad) ? undefined : segments;
  } catch {
    return undefined;
  }
}

function bestChain(specs, parent, segments) {
  const children = specs
    .filter((spec) => spec.chained === parent)
    .reverse()
    .sort((a, b) => literalsOf(b).length - literalsOf(a).length);
  let held;
  for (const child of children) {
    const literals = literalsOf(child);
    if (!startsWith(segments, literals)) continue;
    const rest = segments.slice(literals.length);

    if (child.captureArgs === undefined) {
      if (!argsFit(child, rest)) continue;
      const noArgs = child.args !== 'any' && rest.length === 0;
      if (!held || rest.length < held.args.length || (noArgs && !held.noArgs)) {
        held = { chain: [child.name], captures: [], args: rest, literals: literals.length, noArgs };
      }
      continue;
    }

    const constraints = listOf(child.captureArgs);
    const captures = rest.slice(0, constraints.length);
    const below = fit(constraints, captures) && bestChain(specs, child.name, rest.slice(captures.length));
    if (!below) continue;
    if (
      !held ||
      below.args.length < held.args.length ||
      (below.args.length === held.args.length &&
        below.captures.length < held.captures.length &&
        below.literals > held.literals)
    ) {
      held = {
        chain: [child.name, ...below.chain],
        captures: [...captures, ...below.captures],
        args: below.args,
        literals: literals.length + below.literals,
      };
    }
  }
  return held;
}

function winner(all, method, segments) {
  const specs = all.filter(
    ({ methods }) => !methods || methods.includes(method) || (method === 'HEAD' && methods.includes('GET')),
  );
  const argCount = (spec) => (spec.args === 'any' ? 1e9 : listOf(spec.args).length);
  const [path] = specs
    .filter((spec) => spec.path !== undefined && startsWith(segments, literalsOf(spec)))
    .filter((spec) => argsFit(spec, segments.slice(literalsOf(spec).length)))
    .reverse()
    .sort((a, b) => literalsOf(b).length - literalsOf(a).length || argCount(a) - argCount(b))
    .map((spec) => ({ chain: [spec.name], captures: [], args: segments.slice(literalsOf(spec).length) }));
  if (path?.args.length === 0) return path;

  const chain = bestChain(specs, '/', segments);
  if (chain) return { chain: chain.chain, captures: chain.captures, args: chain.args };

  for (const { name, regex } of specs) {
    const found = regex?.exec(segments.map((text) => text.replaceAll('/', '\0')).join('/'));
    if (found)
      return { chain: [name], captures: found.slice(1).map((text) => text?.replaceAll('\0', '/')), args: [] };
  }
  return path;
}

/** What `match` must give, with names in place of actions. Parents must be absolute and path parts given. */
export function referenceMatch(all, method, target, failing = []) {
  const specs = all.filter(({ name, conditional }) => !(conditional && failing.includes(name)));
  const segments = readSegments(target);
  if (!segments) return { kind: 'badPath' };
  const found = winner(specs, method, segments);
  if (found) return { kind: 'match', ...found };
  const allow = [...new Set(['HEAD', ...specs.flatMap(({ methods }) => methods ?? [])])]
    .filter((other) => winner(specs, other, segments))
    .sort();
  return allow.length > 0 ? { kind: 'methodNotAllowed', allow } : { kind: 'notFound' };
}

/** A match in the form that `referenceMatch` gives. */
export function plain(match) {
  if (match.kind === 'badPath') return { kind: 'badPath' };
  return match.kind === 'match' ? { ...match, chain: match.chain.map(({ name }) => name) } : match;
}
