import { html, type ContextOf, type Html, type HtmlValue } from '@chainring/core';
import type { OpenLoan } from '../data/loans.js';
import type { Page } from '../data/paging.js';
import type { Member } from '../data/tables.js';
import type { branch } from '../links.js';
import { layout, tab } from './layout.js';
import { due, pager, plural } from './parts.js';

type InBranch = ContextOf<typeof branch>;

function list<Row>(page: Page<Row>, empty: HtmlValue, row: (row: Row) => Html): Html {
  if (page.total === 0) return html`<p class="empty">${empty}</p>`;
  return html`<ul class="rows">
      ${page.rows.map((one) => html`<li>${row(one)}</li>`)}
    </ul>
    ${pager(page, (number) => `?page=${number}`)}`;
}

function loanRow(c: InBranch, loan: OpenLoan, note: string): Html {
  const url = c.uriFor(c.endpoints.showEdition, { id: loan.book_id, n: loan.number });
  return html`<div>
      ${loan.withdrawn_on ? html`<b>${loan.title}</b>` : html`<a href="${url}">${loan.title}</a>`}
      <span class="quiet">${loan.format}, ${note}</span>
    </div>
    <span>Due ${due(loan.due_on)}</span>
    <form method="post" action="${c.uriFor(c.endpoints.returnLoan, { loan: loan.id })}">
      <button class="button plain" aria-label="Return ${loan.title}">Return</button>
    </form>`;
}

export function myLoansPage(c: InBranch, page: Page<OpenLoan>): Html {
  const empty = html`You have nothing on loan.
    <a href="${c.uriFor(c.endpoints.listBooks, {})}">Find a book</a>.`;
  return layout(
    c,
    'My loans',
    html`<header class="heading"><h1>My loans</h1></header>
      ${list(page, empty, (loan) => loanRow(c, loan, `by ${loan.author}`))}`,
  );
}

function deskPage(c: InBranch, title: string, count: string, content: Html): Html {
  return layout(
    c,
    title,
    html`<header class="heading">
        <div>
          <h1>${title}</h1>
          <p class="quiet">${count}</p>
        </div>
        <nav class="tabs" aria-label="Desk">
          ${tab(c, c.uriFor(c.endpoints.deskLoans, {}), 'On loan')}
          ${tab(c, c.uriFor(c.endpoints.deskMembers, {}), 'Members')}
        </nav>
      </header>
      ${content}`,
  );
}

export function deskLoansPage(c: InBranch, page: Page<OpenLoan>): Html {
  const rows = list(page, 'Every book is on its shelf.', (loan) =>
    loanRow(c, loan, `lent to ${loan.borrower}`),
  );
  return deskPage(c, 'On loan', plural(page.total, 'copy', 'copies'), rows);
}

export function deskMembersPage(c: InBranch, page: Page<Pick<Member, 'name' | 'email' | 'role'>>): Html {
  const rows = list(
    page,
    'Nobody has joined yet.',
    ({ name, email, role }) =>
      html`<div><b>${name}</b><span class="quiet">${email}</span></div>
        ${role === 'librarian' && html`<span class="stock">Librarian</span>`}`,
  );
  return deskPage(c, 'Members', plural(page.total, 'member'), rows);
}
