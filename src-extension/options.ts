// The options page, which pairs with Winch. It opens in a tab: a popup would close, and abort its request, when
// Winch's confirmation dialog takes the focus.
import { defaultSettings } from '../src-shared/contract/settings.ts';
import { extensionText as text } from '../src-shared/messages/extension.ts';
import { languageNames, languages, type LanguageSetting } from '../src-shared/messages/languages.ts';
import { loadPageLanguage } from './language.ts';
import { PLAYLIST_PERMISSION } from './playlist-requests.ts';
import { readSites, storedPreferences, storePreferences } from './preferences.ts';
import { call, pair, RejectedError, storedPairing, storePairing } from './winch.ts';

const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
const form = byId<HTMLFormElement>('pairing');
const address = byId<HTMLInputElement>('address');
const takeOver = byId<HTMLInputElement>('take-over');
const askFirst = byId<HTMLInputElement>('ask-first');
const findFilms = byId<HTMLInputElement>('find-films');
const minSize = byId<HTMLInputElement>('min-size');
const skippedSites = byId<HTMLTextAreaElement>('skipped-sites');
const language = byId<HTMLSelectElement>('language');

function showStatus(state: keyof typeof text.states, ownAdvice?: string): void {
  const { title, advice } = { advice: '', ...text.states[state] };
  byId('status').dataset.state = state;
  byId('title').textContent = title;
  byId('advice').textContent = ownAdvice ?? advice;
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

async function saveFindFilms(): Promise<void> {
  if (findFilms.checked) findFilms.checked = await chrome.permissions.request(PLAYLIST_PERMISSION);
  else await chrome.permissions.remove(PLAYLIST_PERMISSION);
}

async function showPreferences(): Promise<void> {
  findFilms.checked = await chrome.permissions.contains(PLAYLIST_PERMISSION);
  const preferences = await storedPreferences();
  language.value = preferences.language;
  askFirst.checked = preferences.askFirst;
  minSize.value = String(preferences.minMegabytes);
  skippedSites.value = preferences.skippedSites.join('\n');
  byId('skipped-sites-hint').textContent = text.skippedSitesHint;
}

async function savePreferences(): Promise<void> {
  const { hosts, invalid } = readSites(skippedSites.value);
  byId('skipped-sites-hint').textContent = invalid[0] ? text.badSite(invalid[0]) : text.skippedSitesHint;
  await storePreferences({
    askFirst: askFirst.checked,
    minMegabytes: minSize.valueAsNumber || 0,
    skippedSites: hosts,
    language: language.value as LanguageSetting,
  });
}

/** The keys of the messages that are plain text, which the page names in its `data-text` attributes. */
type LabelKey = {
  [Key in keyof typeof text]: (typeof text)[Key] extends string ? Key : never;
}[keyof typeof text];

async function showPage(): Promise<void> {
  await loadPageLanguage();
  for (const element of document.querySelectorAll<HTMLElement>('[data-text]'))
    element.textContent = text[element.dataset.text as LabelKey];
  await showPreferences();
  await refresh();
}

language.append(...languages.map((each) => new Option(languageNames[each], each)));
address.value = `http://127.0.0.1:${defaultSettings.port}`;

form.addEventListener('submit', (event) => {
  event.preventDefault();
  submit().catch(showError);
});
takeOver.addEventListener('change', () => void saveTakeOver());
findFilms.addEventListener('change', () => void saveFindFilms());
for (const field of [askFirst, minSize, skippedSites])
  field.addEventListener('input', () => void savePreferences());
language.addEventListener('change', () => void savePreferences().then(showPage));
byId('unpair').addEventListener('click', () => void storePairing(null).then(refresh));
// The user may have gone to start Winch.
window.addEventListener('focus', () => {
  if (form.hidden) void refresh();
});
void showPage();
