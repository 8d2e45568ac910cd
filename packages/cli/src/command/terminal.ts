import { styleText } from 'node:util';

/** How text is to be laid out. It is plain data, so that the process which loads the app can be told. */
export interface Terminal {
  readonly width: number;
  readonly colour: boolean;
}

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow';

export function terminalOf(stream: NodeJS.WriteStream): Terminal {
  const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = process.env;
  const wanted = FORCE_COLOR ? !['0', 'false'].includes(FORCE_COLOR) : stream.isTTY && TERM !== 'dumb';
  const columns = /^[1-9]\d{0,3}$/.test(COLUMNS ?? '') ? Number(COLUMNS) : 80;
  return { width: stream.columns || columns, colour: !NO_COLOR && wanted === true };
}

export function paint({ colour }: Terminal, style: Style, text: string): string {
  return colour ? styleText(style, text, { validateStream: false }) : text;
}

/** A name or URL must not be able to start a line, move the cursor or turn the text round. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
