// What browsers do with the value of each attribute.

/** The attributes that hold URLs: one, one that code is loaded from, a list, or a delay and a URL. */
export type UrlKind = 'url' | 'codeUrl' | 'srcset' | 'values' | 'refresh';

/** What an attribute's value holds. `attribute` is plain text. */
export type AttributeKind = UrlKind | 'attribute' | 'script' | 'style' | 'srcdoc';

const URL_ATTRIBUTE =
  /^(?:(?:xlink:)?href|src|action|formaction|data|poster|cite|background|codebase|to|from)$/;
const BOOLEAN =
  /^(?:allowfullscreen|alpha|async|autofocus|autoplay|checked|controls|credentialless|default|defer|disabled|disablepictureinpicture|disableremoteplayback|formnovalidate|hidden|inert|ismap|itemscope|loop|multiple|muted|nomodule|novalidate|open|playsinline|readonly|required|reversed|selected|shadowroot(?:clonable|delegatesfocus|serializable)|switch|webkitdirectory)$/;

/** Attributes for which "false" is a value, and differs from an empty one. */
export const SPELLS_FALSE = /^(?:aria-|draggable$|spellcheck$|contenteditable$)/;

/** What the attribute `name` of `element` holds. */
export function kindOfAttribute(element: string, name: string): AttributeKind {
  if (name.startsWith('on')) return 'script';
  if (name === 'style' || name === 'srcdoc') return name;
  if (URL_ATTRIBUTE.test(name)) return element === 'script' || element === 'base' ? 'codeUrl' : 'url';
  if (name === 'srcset' || name === 'imagesrcset') return 'srcset';
  if ((name === 'values' || name === 'by') && /^(?:animate|set$)/.test(element)) return 'values';
  return name === 'content' && element === 'meta' ? 'refresh' : 'attribute';
}

/** Whether the attribute is on whenever it is there, so that `value` must leave it out. SQLite gives 0 for false. */
export function isSwitchedOff(
  { element, attribute, quote }: { element: string; attribute: string; quote: string },
  value: false | 0 | null | undefined,
): boolean {
  if (BOOLEAN.test(attribute)) return true;
  // The rest may hold text, so only a bare `false` is taken for a switch.
  if (value !== false || quote !== '') return false;
  if (/^(?:capture|crossorigin|download|popover)$/.test(attribute)) return true;
  // A custom element has boolean attributes of its own.
  return (
    element.includes('-') &&
    !SPELLS_FALSE.test(attribute) &&
    !/^(?:class|id|style|title|value|data-.*)$/.test(attribute)
  );
}

/** The named character references that give ASCII. No other can spell a scheme or end a string. */
const NAMED = new Map(
  'Tab\t NewLine\n excl! quot" QUOT" num# dollar$ percnt% amp& AMP& apos\' lpar( rpar) ast* midast* plus+ comma, period. sol/ colon: semi; lt< LT< equals= gt> GT> quest? commat@ lsqb[ lbrack[ bsol\\ rsqb] rbrack] Hat^ lowbar_ UnderBar_ grave` DiacriticalGrave` lcub{ lbrace{ verbar| vert| VerticalLine| rcub} rbrace}'
    .split(' ')
    .map((entry) => [entry.slice(0, -1), entry.slice(-1)]),
);

/** Decodes the character references that give ASCII. */
export function decodeReferences(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(
    /&(?:#(\d+|x[\da-f]+);?|([a-z]+);|(quot|amp|lt|gt)(?![a-z\d=]))/gi,
    (reference, digits?: string, name?: string, bare?: string) => {
      if (digits === undefined) return NAMED.get(name ?? bare!) ?? reference;
      const code = Number(`0${digits}`);
      return code > 0 && code < 128 ? String.fromCharCode(code) : '\uFFFD';
    },
  );
}

/** An attribute's text without the spaces and controls, which browsers ignore in much of a URL. */
export function bareUrl(text: string): string {
  return decodeReferences(text).replace(/[\p{Cc} ]/gu, '');
}

/** A short text that stands for `text` in `runsCode`, so that a long list is not searched again for each item. */
export function shortenUrl(kind: UrlKind, text: string): string {
  const unfinished = text.search(/&#?\w*$|$/);
  let bare = bareUrl(text.slice(0, unfinished)).replaceAll('&', '_');
  if (kind === 'refresh') bare = bare.replace(/^[\d.]+/, '0');
  else if (kind === 'srcset' || kind === 'values') {
    bare = bare.slice(Math.max(0, bare.lastIndexOf(kind === 'srcset' ? ',' : ';')));
  }
  return bare.slice(0, 32) + text.slice(unfinished);
}

const RUNS_CODE = /^(?:javascript:|vbscript:|data:(?!image\/(?:png|gif|jpeg|webp|avif)[;,]))/i;

/** Whether following a URL in the attribute's text would run what the URL holds. */
export function runsCode(kind: UrlKind, text: string): boolean {
  if (!text.includes(':') && !text.includes('&')) return false;
  const bare = bareUrl(text);
  switch (kind) {
    case 'url':
      return RUNS_CODE.test(bare);
    case 'codeUrl':
      return /^(?:javascript|vbscript|data):/i.test(bare);
    case 'srcset':
      return /(?:^|,)(?:java|vb)script:/i.test(bare);
    case 'values':
      return RUNS_CODE.test(bare) || /;(?:javascript|vbscript|data):/i.test(bare);
    case 'refresh': {
      const delay = /^[\d.]+[;,]?(?:url=)?['"]?/i.exec(bare);
      return delay !== null && RUNS_CODE.test(bare.slice(delay[0].length));
    }
  }
}
