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

// The list of users counts its ticks. They and "all" exclude each other.
const [bulk, all] = [document.querySelector('#bulk'), document.querySelector('#bulk [name=all]')];
function countTicks() {
  const ticked = bulk?.querySelectorAll('[name=id]:is(:checked, [type=hidden])').length;
  if (bulk) bulk.querySelector('#selection').textContent = ticked > 0 ? `${ticked} ticked` : 'Nobody is ticked';
}
bulk?.addEventListener('change', ({ target }) => {
  if (target !== all) all.checked = false;
  if (all.checked) {
    for (const tick of bulk.querySelectorAll('[name=id]')) tick.checked = false;
    for (const hidden of bulk.querySelectorAll('[name=id][type=hidden], #elsewhere')) hidden.remove();
  }
  countTicks();
});
// The Back button brings ticks back.
addEventListener('pageshow', () => setTimeout(countTicks));

// "All" means the list that is shown, not a filter that has only been typed.
document.querySelector('.filters')?.addEventListener('input', () => {
  if (!all) return;
  Object.assign(all, { checked: false, disabled: true });
  all.labels[0].textContent = 'To take all who match, press Search first';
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
