import { html, type Html, type HtmlValue } from '@chainring/core';

/** What a form shows: each field's value, and its error. `c.req.validate` gives one. */
export interface Form {
  readonly input: Readonly<Record<string, unknown>>;
  readonly errors?: Readonly<Record<string, string | undefined>>;
}

export const BLANK: Form = { input: {} };

/** The form with an error that its schema could not see. */
export function withError({ input }: Form, name: string, message: string): Form {
  return { input, errors: { [name]: message } };
}

/** 422 for a form that comes back with errors. */
export function statusOf(...forms: Form[]): number {
  return forms.some(({ errors = {} }) => Object.keys(errors).length > 0) ? 422 : 200;
}

interface FieldOptions {
  readonly type?: 'text' | 'email' | 'password' | 'file' | 'textarea';
  readonly options?: readonly string[];
  readonly hint?: string;
  readonly optional?: boolean;
  /** More attributes of the control. */
  readonly attributes?: Html;
}

/** A labelled control that keeps its input, with its error beside it. The first bad one gets the focus. */
export function field(form: Form, name: string, label: string, settings: FieldOptions = {}): Html {
  const { type = 'text', options, hint, optional, attributes } = settings;
  const error = form.errors?.[name];
  const value = String(form.input[name] ?? '');
  const isFirstBad = Object.keys(form.errors ?? {})[0] === name;
  const notes = [hint && `${name}-hint`, error && `${name}-error`].filter(Boolean).join(' ');

  const shared = html`id="${name}" name="${name}" ${!optional && 'required'} ${attributes}
  ${notes && html`aria-describedby="${notes}"`} ${error && html`aria-invalid="true"`}
  ${isFirstBad && 'autofocus'}`;

  let control: HtmlValue;
  if (options) {
    const items = options.map((one) => html`<option ${one === value && 'selected'}>${one}</option>`);
    control = html`<select ${shared}>
      ${items}
    </select>`;
  } else if (type === 'textarea') control = html`<textarea ${shared} rows="4">${value}</textarea>`;
  // A password is never sent back.
  else if (type === 'password' || type === 'file') control = html`<input type="${type}" ${shared} />`;
  else control = html`<input type="${type}" value="${value}" ${shared} />`;

  return html`<div class="field">
    <label for="${name}">${label} ${optional && html`<span class="quiet">(optional)</span>`}</label>
    ${hint && html`<p class="hint" id="${name}-hint">${hint}</p>`} ${control}
    ${error && html`<p class="error" id="${name}-error">${error}</p>`}
  </div>`;
}
