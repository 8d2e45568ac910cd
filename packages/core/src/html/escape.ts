const SPECIAL = /[&<>"']/;

/** For text and for quoted attributes. One pass over the codes is faster than `replace` with a callback. */
export function escapeHtml(text: string): string {
  const first = text.search(SPECIAL);
  if (first === -1) return text;
  let escaped = '';
  let from = 0;
  for (let at = first; at < text.length; at++) {
    const entity = entityOf(text.charCodeAt(at));
    if (entity === undefined) continue;
    escaped += text.slice(from, at) + entity;
    from = at + 1;
  }
  return escaped + text.slice(from);
}

function entityOf(code: number): string | undefined {
  switch (code) {
    case 0x22:
      return '&quot;';
    case 0x26:
      return '&amp;';
    case 0x27:
      return '&#39;';
    case 0x3c:
      return '&lt;';
    case 0x3e:
      return '&gt;';
    default:
      return undefined;
  }
}

/** Leaves colours, lengths and words as they are. Nothing can end the value or call a function. */
export function escapeCss(text: string): string {
  return text.replace(/[^\w #%.,+\-\u0080-\uffff]/g, (char) => `\\${char.charCodeAt(0).toString(16)} `);
}

/** JSON that cannot end a `<script>` or open a comment in it. */
export function escapeJson(json: string): string {
  return json.replace(/[<>&'\u2028\u2029]/g, unicodeEscape);
}

/**
 * The same data, for a place that may be code, a string, a comment or a regular expression. No string in it can
 * end any of those. Inside double quotes a string's text would be code, so it starts with a syntax error.
 */
export function hardenJson(json: string): string {
  return json.replace(/"([^"\\]*(?:\\.[^"\\]*)*)"/g, (_, text: string) => {
    const hardened = text.replace(/\\.|[`{/]|^(?:[^\w\x80-\uffff]|\s|i(?=n(?:stanceof)?\b))/g, (found) =>
      found.length === 1 || found === '\\"' ? unicodeEscape(found.at(-1)!) : found,
    );
    return `"${hardened}"`;
  });
}

function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** JSON for a single-quoted string, with the backslashes doubled that `JSON.parse` must still see. */
export function escapeQuotedJson(json: string): string {
  return json.replace(/\\(?:u00[01]|u0022|[^u])/g, (escape) => escape.replaceAll('\\', '\\\\'));
}
