// Makes the search box an ARIA combobox. Without this script it is a plain form, and loses only the suggestions.
const form = document.querySelector('form.search');
if (form) suggest(form, form.elements.q);

function suggest(form, input) {
  const list = Object.assign(document.createElement('div'), { id: 'suggestions', role: 'listbox' });
  list.ariaLabel = 'Suggestions';
  input.after(list);
  Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', autocomplete: 'off' });
  input.setAttribute('aria-controls', list.id);

  let active;
  let asking;

  function show(suggestions) {
    asking?.abort();
    list.replaceChildren(...suggestions.map(option));
    list.hidden = suggestions.length === 0;
    input.ariaExpanded = String(!list.hidden);
    activate(null);
  }

  function option({ value, data }) {
    const link = { href: `${form.action}/${data}`, textContent: value, tabIndex: -1 };
    return Object.assign(document.createElement('a'), link, { id: `suggestion-${data}`, role: 'option' });
  }

  function activate(chosen) {
    active = chosen;
    for (const one of list.children) one.ariaSelected = String(one === chosen);
    if (chosen) input.setAttribute('aria-activedescendant', chosen.id);
    else input.removeAttribute('aria-activedescendant');
  }

  input.addEventListener('input', async () => {
    const q = input.value.trim();
    if (q === '') return show([]);
    // An answer to older text must not replace a newer one, nor Enter take a suggestion for it.
    asking?.abort();
    activate(null);
    const { signal } = (asking = new AbortController());
    try {
      await new Promise((resolve) => setTimeout(resolve, 120));
      const answer = await fetch(`${form.action}?${new URLSearchParams({ q, list_autocomplete: 1 })}`, {
        signal,
      });
      show((await answer.json()).suggestions ?? []);
    } catch {
      if (!signal.aborted) show([]);
    }
  });

  input.addEventListener('keydown', (event) => {
    if (list.hidden || event.isComposing) return;
    if (event.key === 'ArrowDown') activate(active ? active.nextElementSibling : list.firstElementChild);
    else if (event.key === 'ArrowUp')
      activate(active ? active.previousElementSibling : list.lastElementChild);
    else if (event.key === 'Escape') show([]);
    else if (event.key === 'Enter' && active) active.click();
    else return;
    event.preventDefault();
  });

  input.addEventListener('blur', () => show([]));
  // The focus stays in the box, or the list would close before the click arrived.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  show([]);
}
