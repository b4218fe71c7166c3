// Conveniences only: every screen works without this script.

for (const block of navigator.clipboard ? document.querySelectorAll('pre.code') : []) {
  const button = Object.assign(document.createElement('button'), {
    type: 'button',
    className: 'small',
    textContent: 'Copy',
  });
  button.addEventListener('click', async () => {
    await navigator.clipboard.writeText(block.textContent);
    button.textContent = 'Copied';
    setTimeout(() => Object.assign(button, { textContent: 'Copy' }), 1500);
  });
  block.previousElementSibling.append(button);
}

// A double click must not create two licences. A download leaves the page as it is, so the guard lapses.
document.addEventListener('submit', (event) => {
  const form = event.target;
  if (form.method !== 'post') return;
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = 'true';
  setTimeout(() => form.removeAttribute('aria-busy'), 3000);
});

// The bulk buttons say whom they mean.
const selection = document.querySelector('#selection');
const everyone = selection?.textContent;
document.querySelector('#bulk')?.addEventListener('change', ({ currentTarget }) => {
  const ticked = currentTarget.querySelectorAll('[name=id]:checked').length;
  selection.textContent = ticked > 0 ? `With the ${ticked} ticked:` : everyone;
});

const closeMenus = (keep) => {
  for (const menu of document.querySelectorAll('.menu[open]')) menu.open = menu.contains(keep);
};
document.addEventListener('click', ({ target }) => closeMenus(target));
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target.matches('input, select, textarea')) return;
  event.preventDefault();
  document.querySelector('#finder')?.select();
});
document.addEventListener('keydown', ({ key }) => {
  if (key !== 'Escape') return;
  document.querySelector('.menu[open] > summary')?.focus();
  closeMenus(null);
});
