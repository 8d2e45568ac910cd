import { html, type ContextOf, type Html, type HtmlValue } from '@chainring/core';
import { LOAN_DAYS, type OpenLoan } from '../data/loans.js';
import type { Edition } from '../data/tables.js';
import type { book, edition } from '../links.js';
import { layout } from './layout.js';
import { cover, due, plural, stock, yearOf } from './parts.js';

/** A page about a book: the way back, the cover, and `content` beside it. `section` names a page below the book's own. */
export function aboutBook(c: ContextOf<typeof book>, section: string | undefined, content: HtmlValue): Html {
  const { title, author } = c.stash.book;
  return layout(
    c,
    section ? `${section} · ${title}` : title,
    html`<nav class="crumbs" aria-label="Breadcrumb">
        <a href="${c.uriFor(c.endpoints.listBooks, {})}">Catalogue</a>
        ${section && html`<a href="${c.uriFor(c.endpoints.showBook, {})}">${title}</a>`}
        <span aria-current="page">${section ?? title}</span>
      </nav>
      <article class="book">
        ${cover(c, c.stash.book)}
        <header>
          <h1>${title}</h1>
          <p class="lead">${[author, yearOf(c.stash.book)].filter(Boolean).join(', ')}</p>
        </header>
        <div>${content}</div>
      </article>`,
  );
}

export function bookPage(c: ContextOf<typeof book>, editions: Edition[]): Html {
  const rows = editions.map(
    ({ number, format, publisher, copies, on_loan }) =>
      html`<li>
        <div>
          <a href="${c.uriFor(c.endpoints.showEdition, { n: number })}">${format}</a>
          <span class="quiet">Edition ${number}, ${publisher}</span>
        </div>
        ${stock(copies - on_loan)}
      </li>`,
  );
  return aboutBook(
    c,
    undefined,
    html`<p class="summary">${c.stash.book.summary}</p>
      <h2>Choose an edition</h2>
      ${
        rows.length > 0
          ? html`<ul class="rows">
              ${rows}
            </ul>`
          : html`<p class="empty">There is none yet.</p>`
      }
      ${
        c.stash.member?.role === 'librarian' &&
        html`<div class="actions">
          <a class="button plain" href="${c.uriFor(c.endpoints.editBook, {})}">Edit book</a>
          <a class="button plain" href="${c.uriFor(c.endpoints.addEdition, {})}">Add an edition</a>
        </div>`
      }`,
  );
}

export function editionPage(c: ContextOf<typeof edition>, mine: OpenLoan | undefined): Html {
  const { number, format, publisher, copies, on_loan } = c.stash.edition;
  return aboutBook(
    c,
    `Edition ${number}`,
    html`<p class="summary">${c.stash.book.summary}</p>
      <section class="card">
        <h2>Edition ${number}: ${format}</h2>
        <dl>
          <dt>Publisher</dt>
          <dd>${publisher}</dd>
          <dt>Stock</dt>
          <dd>${plural(copies, 'copy', 'copies')} ${stock(copies - on_loan)}</dd>
          ${
            mine &&
            html`<dt>Your copy</dt>
              <dd>Due ${due(mine.due_on)}</dd>`
          }
        </dl>
        <div class="actions">
          ${offer(c, mine)}
          ${
            c.stash.member?.role === 'librarian' &&
            html`<a class="button plain" href="${c.uriFor(c.endpoints.editEdition, {})}">Edit edition</a>`
          }
        </div>
      </section>`,
  );
}

function offer(c: ContextOf<typeof edition>, mine: OpenLoan | undefined): Html {
  const { branch, member, edition } = c.stash;
  if (mine) {
    return html`<form method="post" action="${c.uriFor(c.endpoints.returnLoan, { loan: mine.id })}">
      <button class="button">Return it</button>
    </form>`;
  }
  if (edition.on_loan >= edition.copies) {
    return html`<a class="button plain" href="${c.uriFor(c.endpoints.showBook, {})}"
      >See the other editions</a
    >`;
  }
  if (!member) {
    const query = { next: c.uriFor(c.endpoints.showEdition, {}) };
    const login = c.uriFor(c.endpoints.login, { branch: branch.slug }, { query });
    return html`<a class="button" href="${login}">Sign in to borrow</a>`;
  }
  return html`<form method="post" action="${c.uriFor(c.endpoints.borrow, {})}">
    <button class="button">Borrow for ${LOAN_DAYS} days</button>
  </form>`;
}
