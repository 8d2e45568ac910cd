// The part of HTML tree construction that steers the tokenizer: which start tags begin raw text, and where
// SVG and MathML begin and end. Each function returns every outcome that a browser may reach.

/** The open elements, as far as they matter to the tokenizer. */
export interface Tree {
  /** The elements from the outermost `<svg>` or `<math>` inwards, each as "namespace name". */
  readonly open: readonly string[];
  /** `select`: a parser that drops most tags in a `<select>`. `unknown`: HTML or foreign content, for good. */
  readonly mode: 'known' | 'select' | 'unknown';
}

/** The tree after a start tag, and whether raw text follows. */
export type Opened = readonly [tree: Tree, raw: boolean];

/** Ordinary HTML content. */
export const BODY: Tree = { open: [], mode: 'known' };

const RAW_TEXT = /^(?:script|style|textarea|title|xmp|iframe|noembed|noframes|noscript|plaintext)$/;
const VOID =
  /^(?:area|base|basefont|bgsound|br|embed|hr|image|img|input|keygen|link|meta|param|source|track|wbr)$/;
const TABLE = /^(?:table|caption|col|colgroup|tbody|td|tfoot|th|thead|tr|template)$/;
const BREAKOUT =
  /^(?:b|big|blockquote|body|br|center|code|dd|div|dl|dt|em|embed|h[1-6]|head|hr|i|img|li|listing|menu|meta|nobr|ol|p|pre|ruby|s|small|span|strong|strike|sub|sup|table|tt|u|ul|var)$/;
/** The elements whose children are HTML. `math-html` is an `<annotation-xml>` with an HTML encoding. */
const HOLDS_HTML = /^(?:html |math-html |svg (?:foreignobject|desc|title)$|math (?:m[ions]|mtext)$)/;

const nameOf = (entry: string): string => entry.slice(entry.indexOf(' ') + 1);
const push = (tree: Tree, entry: string): Tree => ({ ...tree, open: [...tree.open, entry] });
const keep = (tree: Tree, count: number): Tree => ({ ...tree, open: tree.open.slice(0, count) });
const isCode = (entry: string): boolean => /^(?:svg|math) (?:script|style)$/.test(entry);
const unknown = (tree: Tree): Tree => ({ open: tree.open.filter(isCode), mode: 'unknown' });

/** Whether a start tag here makes an SVG or MathML element. */
export function isForeign({ open }: Tree): boolean {
  return open.length > 0 && !HOLDS_HTML.test(open.at(-1)!);
}

/** The open foreign `<script>` or `<style>`, whose content is code although it is not raw text. */
export function codeElementOf({ open }: Tree): string | undefined {
  const entry = open.findLast(isCode);
  return entry && nameOf(entry);
}

/** What a start tag may lead to. */
export function openElement(tree: Tree, name: string, selfClosing: boolean): Opened[] {
  if (tree.mode === 'unknown') {
    if (!RAW_TEXT.test(name)) return [[tree, false]];
    const foreign = isCode(`svg ${name}`) && !selfClosing ? push(tree, `svg ${name}`) : tree;
    return [
      [tree, true],
      [foreign, false],
    ];
  }
  if (tree.mode === 'select') {
    if (TABLE.test(name)) return [[unknown(tree), false]];
    if (/^(?:select|input|keygen|textarea)$/.test(name)) return [[BODY, name === 'textarea']];
    return [[tree, name === 'script']];
  }
  const top = tree.open.at(-1) ?? '';
  if (top !== '' && /^m(?:glyph|alignmark)$/.test(name)) return [[unknown(tree), false]];
  if (!isForeign(tree) || (top === 'math annotation-xml' && name === 'svg')) {
    return openInHtml(tree, name, selfClosing);
  }
  const outside = keep(tree, tree.open.findLastIndex((entry) => HOLDS_HTML.test(entry)) + 1);
  if (BREAKOUT.test(name)) return openInHtml(outside, name, selfClosing);
  const entry = `${top.slice(0, top.indexOf(' '))} ${name}`;
  const outcomes: Opened[] = [[selfClosing ? tree : push(tree, entry), false]];
  // What these two do depends on their attributes.
  if (name === 'font') outcomes.push(...openInHtml(outside, name, selfClosing));
  if (entry === 'math annotation-xml' && !selfClosing)
    outcomes.push([push(tree, `math-html ${name}`), false]);
  return outcomes;
}

function openInHtml(tree: Tree, name: string, selfClosing: boolean): Opened[] {
  if (name === 'svg' || name === 'math') return [[selfClosing ? tree : push(tree, `${name} ${name}`), false]];
  if (name === 'frameset') return [[unknown(tree), false]];
  let next = tree;
  if (tree.open.length > 0) {
    // These can close the foreign elements around them, depending on HTML ancestors that are not tracked.
    const inTable =
      tree.open.findLast((entry) => entry === 'html table' || !entry.startsWith('html ')) === 'html table';
    const mayClose =
      name === 'table'
        ? tree.open.includes('html table')
        : name === 'select' || (TABLE.test(name) && (!inTable || name === 'template'));
    if (mayClose || tree.open.includes(`svg ${name}`) || tree.open.includes(`math ${name}`)) {
      return openElement(unknown(tree), name, selfClosing);
    }
    if (!VOID.test(name)) next = push(tree, `html ${name}`);
  }
  const outcomes: Opened[] = [[next, RAW_TEXT.test(name)]];
  // `<noscript>` holds markup where scripts are off, and browsers differ on what a `<select>` may hold.
  if (name === 'noscript') outcomes.push([next, false]);
  if (name === 'table' && tree.open.length > 0) outcomes.push([BODY, false]);
  if (name === 'select') outcomes.push([{ open: [], mode: 'select' }, false]);
  return outcomes;
}

/** What an end tag may lead to. */
export function closeElement(tree: Tree, name: string): Tree[] {
  const { open, mode } = tree;
  if (mode === 'select') return name === 'select' ? [BODY] : TABLE.test(name) ? [tree, BODY] : [tree];
  if (open.length === 0) return [tree];
  const at = open.findLastIndex((entry) => nameOf(entry) === name);
  if (mode === 'unknown') return [at === -1 ? tree : keep(tree, at)];
  if (at === open.length - 1) return [keep(tree, at)];
  if (at !== -1 && !open.slice(at).some((entry) => entry.startsWith('html '))) return [keep(tree, at)];
  // A stray end tag is ignored, unless it closes an HTML ancestor and the foreign content with it.
  return open.some((entry) => HOLDS_HTML.test(entry)) ? [unknown(tree)] : [tree, BODY];
}
