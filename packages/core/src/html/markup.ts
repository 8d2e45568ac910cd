/** Markup that is safe to send. `html` makes it, and `String(markup)` gives its text. */
export class Html {
  readonly #markup: string;

  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }

  toJSON(): string {
    return this.#markup;
  }
}

/** What `html` takes in a `${}`. In text, `null`, `undefined` and `false` give nothing; a list gives its items. */
export type HtmlValue =
  Html | string | number | bigint | boolean | URL | null | undefined | Iterable<HtmlValue>;

/** What `html.json` makes. */
export class Json extends Html {}
