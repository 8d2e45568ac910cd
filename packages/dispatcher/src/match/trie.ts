/** A cell holds a label in its low byte and a value above it. */
const LABEL = 0xff;
const VALUE_SHIFT = 8;

/**
 * A character's cell is at its code in the row, and is labelled with that code. These three are labelled with `MARK`
 * plus their offset, which no ASCII character can be taken for.
 */
const MARK = 0x80;
/** In a state's first row: the state's number. */
const STATE = 0x1e;
/** In a state's first row: the row that a segment which is none of its words leads to, or 0 if not yet known. */
const OTHER = 0x1f;
/** In the row after a word's last character: the row that the word leads to, or 0 if not yet known. */
const WORD_END = 0x2f;

const PERCENT = 0x25;
const DOT = 0x2e;
const SLASH = 0x2f;
const QUESTION = 0x3f;
const TILDE = 0x7e;

const EMPTY = 0xff;
const ROW_LENGTH = 0x80;
/** How far behind the last cell in use a gap is looked for. */
const LOOK_BACK = 48;
const MOST_CELLS = 2 ** (31 - VALUE_SHIFT);
/** Printable ASCII but `%` and `?`: what a URL spells as itself. */
const PLAIN = /^[ -$&->@-~]+$/;

/** The rest of a path, if it certainly holds nothing to refuse. */
const HARMLESS = /(?:\/[&--0->@-~][&-.0->@-~]*)*\/?(?:\?|$)/y;
/** From this many characters on, `HARMLESS` is quicker than the scan's own loop. */
const WORTH_A_REGEX = 16;

/** What `PackedTrie.scan` found out about a target. One is reused for every request. */
export interface Scan {
  /** Segment `i` lies between `cuts[i]` and `cuts[i + 1]`. Its size limits the segments that are scanned. */
  readonly cuts: Int32Array;
  length: number;
  /** Bit `i % 32` is set if segment `i` may need decoding or refusing. Such a segment was taken to be no word. */
  decodeMask: number;
}

/**
 * The words of every indexed state, as tries packed into one array (a double-array trie). A node is a row, and rows
 * overlap: no two start at the same cell, so a cell's label tells whose it is. Following a character takes one load and
 * no substring, hash or pointer, and all of GitHub's API fits in a processor's nearest caches.
 */
export class PackedTrie {
  #cells = new Int32Array(4 * ROW_LENGTH).fill(EMPTY);
  /** One past the last cell in use. */
  used = ROW_LENGTH;
  /** The row of the state from which nothing can match any more, if there is one. */
  deadEnd = -1;
  #rowStarts = new Uint8Array(this.#cells.length);

  /**
   * Follows a target from a state's first row, and gives the number of the state that it ends in. It gives -1 for a
   * way that has not been linked, and for spare slashes. Its loops call nothing, which keeps their values in registers.
   */
  scan(target: string, row: number, found: Scan): number {
    const cells = this.#cells;
    const { cuts } = found;
    const end = target.length;
    if (row === 0 || end === 0 || target.charCodeAt(0) !== SLASH) return -1;
    let length = 0;
    let decodeMask = 0;
    let at = 1;
    let lost = false;

    for (let code = SLASH; at < end && code === SLASH; at++) {
      // Follow the state's words for as long as the segment spells one.
      const start = at;
      let node = row;
      for (; at < end; at++) {
        code = target.charCodeAt(at);
        if (code > TILDE) break;
        const cell = cells[(node + code) | 0]!;
        if ((cell & LABEL) !== code) break;
        node = cell >> VALUE_SHIFT;
      }

      const ended = code === SLASH || at === end || code === QUESTION;
      let exit = ended ? cells[(node + WORD_END) | 0]! : EMPTY;
      if ((exit & LABEL) !== (MARK | WORD_END)) {
        if (ended && at === start) {
          if (code === SLASH) return -1;
          break;
        }
        // It is no word, so pass over the rest of it.
        exit = cells[(row + OTHER) | 0]!;
        if (exit >> VALUE_SHIFT === this.deadEnd && end - at >= WORTH_A_REGEX) {
          at = start;
          lost = true;
          break;
        }
        while (code !== SLASH && code !== QUESTION && at < end) {
          if (code <= PERCENT || code > TILDE) decodeMask |= 1 << length;
          if (++at < end) code = target.charCodeAt(at);
        }
        if (at - start <= 2 && target.charCodeAt(start) === DOT) decodeMask |= 1 << length;
      }
      row = exit >> VALUE_SHIFT;
      if (row === 0 || ++length === cuts.length) return -1;
      cuts[length] = at;
    }

    if (lost) {
      // The path is not found, unless the rest of it is bad, has escapes or may have too many segments.
      HARMLESS.lastIndex = at - 1;
      if (length + (end - at + 1) / 2 >= cuts.length || !HARMLESS.test(target)) return -1;
      row = this.deadEnd;
    }
    found.length = length;
    found.decodeMask = decodeMask;
    return cells[row + STATE]! >> VALUE_SHIFT;
  }

  /** Adds those of a state's words that a URL can spell without escapes. Gives its first row, or 0 if full. */
  add(state: number, words: Iterable<string>): number {
    const sorted = [...words].filter((word) => PLAIN.test(word)).sort();
    let first = 0;
    // Each task is a range of words that agree on `depth` characters, and the cell that is to lead to its row.
    const tasks = [{ from: 0, to: sorted.length, depth: 0, cell: 0 }];
    for (let task = tasks.pop(); task; task = tasks.pop()) {
      const { to, depth, cell } = task;
      let { from } = task;
      const labels = depth === 0 ? [MARK | STATE, MARK | OTHER] : [];
      if (sorted[from]?.length === depth) {
        labels.push(MARK | WORD_END);
        from++;
      }
      const waiting = tasks.length;
      for (let i = from; i < to; i++) {
        const code = sorted[i]!.charCodeAt(depth);
        if (code === labels.at(-1)) {
          tasks.at(-1)!.to++;
          continue;
        }
        labels.push(code);
        tasks.push({ from: i, to: i + 1, depth: depth + 1, cell: code });
      }
      const row = this.#place(labels);
      if (this.used >= MOST_CELLS) return 0;
      for (let i = waiting; i < tasks.length; i++) tasks[i]!.cell += row;
      if (depth === 0) first = row;
      else this.#set(cell, row);
    }
    this.#set(first + STATE, state);
    return first;
  }

  /** Records the row that a segment leads to: one of the state's words or, if `undefined`, any other. */
  link(row: number, word: string | undefined, next: number): void {
    if (word === undefined) return this.#set(row + OTHER, next);
    if (!PLAIN.test(word)) return;
    for (let i = 0; i < word.length; i++) row = this.#cells[row + word.charCodeAt(i)]! >> VALUE_SHIFT;
    this.#set(row + WORD_END, next);
  }

  #set(cell: number, value: number): void {
    this.#cells[cell] = (value << VALUE_SHIFT) | (this.#cells[cell]! & LABEL);
  }

  /** Finds a row whose cells for these labels are free, and takes them. */
  #place(labels: readonly number[]): number {
    if (this.used + 3 * ROW_LENGTH > this.#cells.length) this.#grow();
    const cells = this.#cells;
    let row = Math.max(1, this.used - LOOK_BACK - (labels[0]! & ~MARK));
    while (this.#rowStarts[row] || labels.some((label) => cells[row + (label & ~MARK)] !== EMPTY)) row++;
    this.#rowStarts[row] = 1;
    for (const label of labels) {
      const cell = row + (label & ~MARK);
      cells[cell] = label;
      this.used = Math.max(this.used, cell + 1);
    }
    return row;
  }

  #grow(): void {
    const cells = new Int32Array(2 * this.#cells.length).fill(EMPTY);
    const rowStarts = new Uint8Array(cells.length);
    cells.set(this.#cells);
    rowStarts.set(this.#rowStarts);
    this.#cells = cells;
    this.#rowStarts = rowStarts;
  }
}
