import { html, type ContextOf, type Html } from '@chainring/core';
import { COVER_TYPES } from '../data/covers.js';
import type { book, books, edition } from '../links.js';
import { FORMATS } from '../schemas.js';
import { aboutBook } from './book.js';
import { BLANK, field, statusOf, type Form } from './form.js';
import { layout } from './layout.js';

const bookFields = (form: Form): Html[] => [
  field(form, 'title', 'Title'),
  field(form, 'author', 'Author'),
  field(form, 'year', 'Year first published', { optional: true }),
  field(form, 'summary', 'Summary', { type: 'textarea', optional: true }),
];

export function newBookPage(c: ContextOf<typeof books>, form = BLANK): Html {
  c.res.status = statusOf(form);
  return layout(
    c,
    'Add a book',
    html`<form class="card narrow" method="post" novalidate>
      <h1>Add a book</h1>
      ${bookFields(form)}
      <button class="button">Add book</button>
    </form>`,
  );
}

export function editBookPage(c: ContextOf<typeof book>, sent: { details?: Form; cover?: Form } = {}): Html {
  const { details = { input: c.stash.book }, cover = BLANK } = sent;
  c.res.status = statusOf(details, cover);
  return aboutBook(
    c,
    'Edit',
    html`<form class="card" method="post" action="${c.uriFor(c.endpoints.editBook, {})}" novalidate>
        <h2>Details</h2>
        ${bookFields(details)}
        <button class="button">Save details</button>
      </form>
      <form
        class="card"
        method="post"
        action="${c.uriFor(c.endpoints.uploadCover, {})}"
        enctype="multipart/form-data"
        novalidate
      >
        <h2>Cover</h2>
        ${field(cover, 'cover', 'Image', {
          type: 'file',
          hint: 'PNG, JPEG, WebP or GIF, up to 2 MB.',
          attributes: html`accept="${COVER_TYPES.join()}"`,
        })}
        <button class="button">Upload cover</button>
      </form>
      <details class="card">
        <summary>Withdraw this book</summary>
        <form method="post" action="${c.uriFor(c.endpoints.withdrawBook, {})}">
          <p>It leaves the catalogue for good. Copies that are on loan can still be returned.</p>
          <button class="button danger">Withdraw</button>
        </form>
      </details>`,
  );
}

function editionForm(c: ContextOf<typeof book>, title: string, form: Form): Html {
  c.res.status = statusOf(form);
  return aboutBook(
    c,
    title,
    html`<form class="card" method="post" novalidate>
      <h2>${title}</h2>
      ${field(form, 'format', 'Format', { options: FORMATS })} ${field(form, 'publisher', 'Publisher')}
      ${field(form, 'copies', 'Copies', { attributes: html`inputmode="numeric"` })}
      <button class="button">Save edition</button>
    </form>`,
  );
}

export function newEditionPage(c: ContextOf<typeof book>, form: Form = { input: { copies: 1 } }): Html {
  return editionForm(c, 'Add an edition', form);
}

export function editEditionPage(c: ContextOf<typeof edition>, form: Form = { input: c.stash.edition }): Html {
  return editionForm(c, `Edit edition ${c.stash.edition.number}`, form);
}
