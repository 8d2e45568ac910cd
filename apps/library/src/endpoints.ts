// The endpoints that pages link to and redirects lead to. `app.ts` puts them on every context, so a view writes
// `c.uriFor(c.endpoints.showBook, { id })` and imports no controller. The compiler checks the name and the captures.
import { account } from './controllers/account.js';

export const { login, signup, logout, password } = account.handles;
export { apiDocument } from './controllers/api.js';
export { addEdition, editBook, showBook, showCover, uploadCover, withdrawBook } from './controllers/book.js';
export { listBooks, newBook } from './controllers/catalogue.js';
export { deskLoans, deskMembers } from './controllers/desk.js';
export { borrow, editEdition, showEdition } from './controllers/edition.js';
export { branchHome, home } from './controllers/home.js';
export { myLoans, returnLoan } from './controllers/loans.js';
