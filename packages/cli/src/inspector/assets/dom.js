export const byId = (id) => document.getElementById(id);

/** Makes an element. Strings among its children become text, so nothing from the app is read as markup. */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export function methodBadge(methods) {
  const badge = element('span', 'method', methods?.join(' ') ?? 'ANY');
  badge.dataset.method = methods?.length === 1 ? methods[0] : '';
  return badge;
}

export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
