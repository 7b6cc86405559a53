// A tab, not a popup: a popup would close, and drop its request, as soon as Winch's question took the focus.
import { defaultSettings } from '../src-shared/contract/settings.ts';
import { extensionText as text } from '../src-shared/messages/extension.ts';
import { call, pair, Refused, storedPairing, storePairing } from './winch.ts';

const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
const form = byId<HTMLFormElement>('pairing');
const address = byId<HTMLInputElement>('address');
const takeOver = byId<HTMLInputElement>('take-over');

function say(state: keyof typeof text.states, advice = text.states[state].advice): void {
  byId('status').dataset.state = state;
  byId('title').textContent = text.states[state].title;
  byId('advice').textContent = advice;
}

function sayWhyNot(error: unknown): void {
  if (error instanceof Refused) say('refused', error.message);
  else say('unreachable');
}

async function refresh(): Promise<void> {
  const pairing = await storedPairing();
  form.hidden = pairing !== null;
  byId('paired').hidden = pairing === null;
  if (!pairing) return say('unpaired');
  takeOver.checked = pairing.takeOver;
  byId('origin').textContent = pairing.origin;
  await call(pairing, 'check', {}).then(() => say('paired'), sayWhyNot);
}

function typedAddress(): URL | null {
  const typed = address.value.trim();
  const whole = typed.includes('://') ? typed : `http://${typed}`;
  return /^https?:/i.test(whole) && URL.canParse(whole) ? new URL(whole) : null;
}

async function submit(): Promise<void> {
  const url = typedAddress();
  if (!url) return say('unpaired', text.badAddress);
  // Asks only if the user has withheld it.
  const allowed = await chrome.permissions.request({
    origins: chrome.runtime.getManifest().host_permissions,
  });
  if (!allowed) return say('unpaired', text.noPermission);
  say('asking');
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
  submit().catch(sayWhyNot);
});
takeOver.addEventListener('change', () => void saveTakeOver());
byId('unpair').addEventListener('click', () => void storePairing(null).then(refresh));
// The user may have gone to start Winch.
window.addEventListener('focus', () => form.hidden && void refresh());
void refresh();
