import { html, type ContextOf, type Html } from '@chainring/core';
import type { ShelvedBook } from '../data/books.js';
import type { Page } from '../data/paging.js';
import type { books } from '../links.js';
import { layout } from './layout.js';
import { pager, plural, searchBox, shelf } from './parts.js';

export function cataloguePage(c: ContextOf<typeof books>, search: string, page: Page<ShelvedBook>): Html {
  const urlOf = (page: number): string =>
    c.uriFor(c.endpoints.listBooks, {}, { query: { q: search || undefined, page } });
  return layout(
    c,
    search ? `Search for “${search}”` : 'Catalogue',
    html`<header class="heading">
        <div>
          <h1>Catalogue</h1>
          <p class="quiet">${plural(page.total, 'book')}${search && ` for “${search}”`}</p>
        </div>
        ${searchBox(c, search)}
        ${
          c.stash.member?.role === 'librarian' &&
          html`<a class="button plain" href="${c.uriFor(c.endpoints.newBook, {})}">Add a book</a>`
        }
      </header>
      ${
        page.total > 0
          ? shelf(c, page.rows)
          : html`<p class="empty">
              Nothing found. Try fewer words, or
              <a href="${c.uriFor(c.endpoints.listBooks)}">see all books</a>.
            </p>`
      }
      ${pager(page, urlOf)}`,
  );
}
