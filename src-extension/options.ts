// The options page, which pairs with Winch. It opens in a tab: a popup would close, and abort its request, when
// Winch's confirmation dialog takes the focus.
import { defaultSettings } from '../src-shared/contract/settings.ts';
import { extensionText as text } from '../src-shared/messages/extension.ts';
import { call, pair, RejectedError, storedPairing, storePairing } from './winch.ts';

const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
const form = byId<HTMLFormElement>('pairing');
const address = byId<HTMLInputElement>('address');
const takeOver = byId<HTMLInputElement>('take-over');

function showStatus(state: keyof typeof text.states, advice = text.states[state].advice): void {
  byId('status').dataset.state = state;
  byId('title').textContent = text.states[state].title;
  byId('advice').textContent = advice;
}

function showError(error: unknown): void {
  if (error instanceof RejectedError) showStatus('refused', error.message);
  else showStatus('unreachable');
}

async function refresh(): Promise<void> {
  const pairing = await storedPairing();
  form.hidden = pairing !== null;
  byId('paired').hidden = pairing === null;
  if (!pairing) return showStatus('unpaired');
  takeOver.checked = pairing.takeOver;
  byId('origin').textContent = pairing.origin;
  await call(pairing, 'check', {}).then(() => showStatus('paired'), showError);
}

function typedAddress(): URL | null {
  const typed = address.value.trim();
  const whole = typed.includes('://') ? typed : `http://${typed}`;
  return /^https?:/i.test(whole) && URL.canParse(whole) ? new URL(whole) : null;
}

async function submit(): Promise<void> {
  const url = typedAddress();
  if (!url) return showStatus('unpaired', text.badAddress);
  // Prompts only if the user has not yet granted the host permissions.
  const allowed = await chrome.permissions.request({
    origins: chrome.runtime.getManifest().host_permissions,
  });
  if (!allowed) return showStatus('unpaired', text.noPermission);
  showStatus('asking');
  await pair(url);
  address.value = url.origin;
  await refresh();
}

async function saveTakeOver(): Promise<void> {
  const pairing = await storedPairing();
  await storePairing(pairing && { ...pairing, takeOver: takeOver.checked });
}

for (const element of document.querySelectorAll<HTMLElement>('[data-text]'))
  element.textContent = text[element.dataset.text as Exclude<keyof typeof text, 'states'>];
address.value = `http://127.0.0.1:${defaultSettings.port}`;

form.addEventListener('submit', (event) => {
  event.preventDefault();
  submit().catch(showError);
});
takeOver.addEventListener('change', () => void saveTakeOver());
byId('unpair').addEventListener('click', () => void storePairing(null).then(refresh));
// The user may have gone to start Winch.
window.addEventListener('focus', () => {
  if (form.hidden) void refresh();
});
void refresh();
