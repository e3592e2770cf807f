// The pages work without this script. It keeps them up to date, and spares a few clicks.

const INTERVAL_MS = 1500;
/** A page that stays the same is asked for less and less often, which spares a phone's data. */
const LONGEST_INTERVAL_MS = 8000;
const FOCUSABLE = 'a[href], button, input:not([type="hidden"]), summary';
const main = document.querySelector('main');
const all = (selector) => [...main.querySelectorAll(selector)];
const nameOf = (element) => element.id || element.getAttribute('href') || element.textContent;

/** Gives a way to find the same element in the page that replaces this one. */
function remember(element, selector) {
  const name = nameOf(element);
  const alike = () => all(selector).filter((each) => nameOf(each) === name);
  const index = alike().indexOf(element);
  return () => alike()[index];
}

/** Shows the new page, and keeps the focus, what was typed and what was opened. */
function replace(next) {
  const active = document.activeElement;
  const focused = active !== main && main.contains(active) ? remember(active, FOCUSABLE) : undefined;
  const opened = all('details[open] > summary').map((summary) => remember(summary, 'summary'));
  const inputs = all('input[id]');
  const caret = [active.selectionStart, active.selectionEnd];
  main.replaceChildren(...next.childNodes);
  for (const find of opened) find()?.parentElement.setAttribute('open', '');
  for (const input of inputs) document.getElementById(input.id)?.replaceWith(input);
  if (focused) (focused() ?? main).focus({ preventScroll: true });
  if (typeof caret[0] === 'number') active.setSelectionRange(...caret);
}

function announce(text) {
  const status = document.querySelector('#status');
  if (status.textContent !== text) status.textContent = text;
}

let shown = main.innerHTML;
let pressing = false;
let interval = INTERVAL_MS;

async function refresh() {
  const reply = await fetch(location.href, { headers: { 'x-refresh': '1' }, signal: AbortSignal.timeout(60_000) });
  if (reply.redirected) return location.assign(reply.url);
  const page = new DOMParser().parseFromString(await reply.text(), 'text/html');
  const next = page.querySelector('main');
  // A proxy's error page, or a limit, is no reason to stop.
  if (!next?.dataset.status || reply.status === 429) throw new Error(`The server answered ${reply.status}`);
  // Replacing a button while it is pressed would lose the click.
  if (pressing) return;
  if (next.innerHTML !== shown) {
    shown = next.innerHTML;
    interval = INTERVAL_MS;
    replace(next);
  }
  document.title = page.title;
  main.className = next.className;
  main.toggleAttribute('data-refresh', next.hasAttribute('data-refresh'));
  announce(next.dataset.status);
}

async function keepFresh() {
  while (main.hasAttribute('data-refresh')) {
    await new Promise((resolve) => setTimeout(resolve, interval));
    if (document.hidden) continue;
    interval = Math.min(interval * 1.25, LONGEST_INTERVAL_MS);
    const began = Date.now();
    await refresh().catch(() => {
      main.classList.add('offline');
      announce('The connection is lost. Trying again.');
    });
    // A busy server is given time for its jobs.
    interval = Math.max(interval, Math.min(2 * (Date.now() - began), LONGEST_INTERVAL_MS));
  }
}

for (const type of ['pointerdown', 'pointerup', 'pointercancel', 'contextmenu']) {
  addEventListener(type, () => {
    pressing = type === 'pointerdown';
  });
}

// A browser may show a broken connection in the place of the server's refusal of a large file.
addEventListener('change', ({ target }) => {
  const { maxBytes, tooLarge } = target.dataset;
  if (maxBytes) target.setCustomValidity(target.files[0]?.size > Number(maxBytes) ? tooLarge : '');
});

addEventListener('submit', ({ submitter }) => submitter?.classList.add('busy'));
addEventListener('pageshow', () => {
  for (const button of document.querySelectorAll('button.busy')) button.classList.remove('busy');
});

const repeating = main.querySelector('form[data-repeat]');
if (repeating) setTimeout(() => repeating.submit(), INTERVAL_MS);
keepFresh();
