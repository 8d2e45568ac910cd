// Finds where in a page each `${}` of a template stands. It follows the HTML tokenizer as far as escaping
// needs, over the template's own text alone, and runs once for each template in the source.

/** How the value of one `${}` must be written. */
export interface Hole {
  readonly context: 'text' | 'tag' | 'attribute' | 'url' | 'srcdoc' | 'style' | 'script';
  /** The attribute whose value it is in, if any. */
  readonly attribute: string | undefined;
  /** The attribute's own text between the hole before, or its start, and this one. */
  readonly before: string;
  /** Whether it is the first hole of its attribute. */
  readonly first: boolean;
}

/** A template's text, with quotes added where a hole had none, and the holes between the parts. */
export interface Plan {
  readonly parts: readonly string[];
  readonly holes: readonly Hole[];
}

type State = 'text' | 'comment' | 'rawText' | 'tag' | 'value';

/** Stands for a hole while the template is scanned as one string. */
const HOLE = '\0';
const URL_ATTRIBUTE = /^(?:(?:xlink:)?href|src|action|formaction|data|poster|cite|background|to|from)$/;
const RAW_TEXT = /^(?:script|style|textarea|title)$/;

const OPENING = /<!--|<\/?[a-z\0][^\s/>]*/gi;
const IN_TAG = /[\s/]*(?:(>)|([^\s/>][^\s/>=]*)(\s*=\s*)?)/y;
const VALUE = /"([^"]*)"?|'([^']*)'?|((?:(?!\/>)[^\s>])*)/y;

/** `start` is `'tag'` for a template of attributes that another puts inside a tag. */
export function planOf(strings: readonly string[], start: 'text' | 'tag'): Plan {
  const source = strings.map((part) => part.replaceAll(HOLE, '\uFFFD')).join(HOLE);
  const holes: Hole[] = [];
  let output = '';
  let at = 0;
  let state = start as State;
  let element = '';
  let attribute = '';

  const find = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(source);
  };
  const takeUntil = (end: number, context: Hole['context']): void => {
    const text = source.slice(at, end);
    for (let count = text.split(HOLE).length; count > 1; count--) {
      holes.push({ context, attribute: undefined, before: '', first: true });
    }
    output += text;
    at = end;
  };

  while (at < source.length) {
    if (state === 'text') {
      const opening = find(OPENING);
      takeUntil(opening?.index ?? source.length, 'text');
      if (opening === null) break;
      takeUntil(at + opening[0].length, 'tag');
      element = opening[0].slice(1).toLowerCase();
      state = element === '!--' ? 'comment' : 'tag';
    } else if (state === 'comment' || state === 'rawText') {
      const closing = find(state === 'comment' ? /--!?>/g : new RegExp(`</${element}[\\s/>]`, 'gi'));
      takeUntil(
        closing?.index ?? source.length,
        element === 'script' || element === 'style' ? element : 'text',
      );
      state = 'text';
    } else if (state === 'tag') {
      const [token = source.slice(at), end, name = '', equals] = find(IN_TAG) ?? [];
      takeUntil(at + token.length, 'tag');
      attribute = name.toLowerCase();
      if (end !== undefined) state = RAW_TEXT.test(element) ? 'rawText' : 'text';
      else if (equals !== undefined) state = 'value';
    } else {
      const [token, doubleQuoted, singleQuoted, bare] = find(VALUE)!;
      holes.push(...holesOfValue(attribute, doubleQuoted ?? singleQuoted ?? bare!));
      output += bare?.includes(HOLE) ? `"${bare.replaceAll('"', '&quot;')}"` : token;
      at += token.length;
      state = 'tag';
    }
  }
  return { parts: output.split(HOLE), holes };
}

function holesOfValue(attribute: string, value: string): Hole[] {
  const context = contextOf(attribute, value);
  return value
    .split(HOLE)
    .slice(0, -1)
    .map((before, index) => ({ context, attribute, before, first: index === 0 }));
}

function contextOf(attribute: string, value: string): Hole['context'] {
  if (attribute.startsWith('on')) return 'script';
  if (attribute === 'style' || attribute === 'srcdoc') return attribute;
  // A name that is itself a hole may turn out to be `href`.
  if (!URL_ATTRIBUTE.test(attribute) && !attribute.includes(HOLE)) return 'attribute';
  if (/^\s*javascript:/i.test(value)) return 'script';
  // In `/books/${id}` the template has settled the scheme, so there is nothing to check.
  return /^[^\0:]*[/?#]|^\s*(?:https?|mailto|tel):/i.test(value) ? 'attribute' : 'url';
}
