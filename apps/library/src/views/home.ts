import { html, type ContextOf, type Html, type RequestContext } from '@chainring/core';
import type { ShelvedBook } from '../data/books.js';
import { LOAN_DAYS } from '../data/loans.js';
import type { Branch } from '../data/tables.js';
import type { branch } from '../links.js';
import { layout } from './layout.js';
import { searchBox, shelf } from './parts.js';

export function homePage(c: RequestContext, branches: Branch[]): Html {
  return layout(
    c,
    'Welcome',
    html`<section class="hero">
        <p class="eyebrow">Free to join</p>
        <h1>Take a good book home</h1>
        <p class="lead">
          Choose your branch, get a card in a minute, and keep each book for ${LOAN_DAYS} days.
        </p>
      </section>
      <ul class="branches">
        ${branches.map(
          ({ id, slug, name, about }) =>
            html`<li class="card">
              <div class="banner cloth-${id % 7} motif-${id % 4}"><i></i></div>
              <h2><a href="${c.uriFor(c.endpoints.branchHome, { branch: slug })}">${name}</a></h2>
              <p class="quiet">${about}</p>
            </li>`,
        )}
      </ul>`,
  );
}

export function branchPage(c: ContextOf<typeof branch>, newest: ShelvedBook[]): Html {
  return layout(
    c,
    'Welcome',
    html`<section class="hero">
        <h1>What will you read next?</h1>
        <p class="lead">${c.stash.branch.about}</p>
        ${searchBox(c)}
      </section>
      <header class="heading">
        <h2>New on the shelves</h2>
        <a href="${c.uriFor(c.endpoints.listBooks, {})}">See all books</a>
      </header>
      ${shelf(c, newest)}`,
  );
}
