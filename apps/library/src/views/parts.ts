// Pieces that several pages use.
import { html, type ContextOf, type Html } from '@chainring/core';
import type { ShelvedBook } from '../data/books.js';
import type { Page } from '../data/paging.js';
import { day, type Book } from '../data/tables.js';
import type { branch } from '../links.js';

type InBranch = ContextOf<typeof branch>;

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

export const yearOf = ({ year }: Book): string => (year === null ? '' : year < 0 ? `${-year} BC` : `${year}`);

const DAYS = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });

export function due(on: string): Html {
  return html`<time datetime="${on}">${DAYS.format(new Date(on))}</time>
    ${on < day() && html`<span class="stock out">Overdue</span>`}`;
}

export function stock(available: number | null): Html {
  if (available) return html`<span class="stock">${available} on the shelf</span>`;
  return html`<span class="stock out">${available === null ? 'No copies yet' : 'None on the shelf'}</span>`;
}

/** The uploaded cover, or a cloth binding drawn in CSS. The title always stands beside it, so it is not read out. */
export function cover(c: InBranch, { id, title, author, cover_hash }: Book): Html {
  if (cover_hash) {
    const url = c.uriFor(c.endpoints.showCover, { id }, { args: [cover_hash] });
    return html`<img class="cover" src="${url}" alt="" />`;
  }
  return html`<div class="cover cloth-${id % 7} motif-${id % 4}" aria-hidden="true">
    <b>${title}</b><i></i><small>${author}</small>
  </div>`;
}

export function shelf(c: InBranch, books: ShelvedBook[]): Html {
  return html`<ul class="shelf">
    ${books.map(
      (book) =>
        html`<li>
          ${cover(c, book)}
          <a href="${c.uriFor(c.endpoints.showBook, { id: book.id })}">${book.title}</a>
          <span class="quiet">${book.author}</span>
          ${stock(book.available)}
        </li>`,
    )}
  </ul>`;
}

/** A plain form. Where scripts run, suggest.js adds suggestions to it. */
export function searchBox(c: InBranch, search = ''): Html {
  return html`<form class="search" role="search" action="${c.uriFor(c.endpoints.listBooks, {})}">
    <input
      type="search"
      name="q"
      value="${search}"
      maxlength="200"
      aria-label="Title or author"
      placeholder="Title or author"
    />
    <button class="button">Search</button>
  </form>`;
}

export function pager({ number, last }: Page<unknown>, urlOf: (page: number) => string): Html | false {
  return (
    last > 1 &&
    html`<nav class="pager" aria-label="Pages">
      ${number > 1 && html`<a class="button plain" rel="prev" href="${urlOf(number - 1)}">Previous</a>`}
      <span>Page ${number} of ${last}</span>
      ${number < last && html`<a class="button plain" rel="next" href="${urlOf(number + 1)}">Next</a>`}
    </nav>`
  );
}
