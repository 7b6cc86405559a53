// The toolbar button's popup, in a tab that has loaded a playlist. It lists the films, and sends one to Winch.
import { extensionText } from '../src-shared/messages/extension.ts';
import { loadPageLanguage } from './language.ts';
import { filmsIn, type Film } from './page-films.ts';
import { call, RejectedError, storedPairing } from './winch.ts';

const text = extensionText.films;
const byId = (name: string): HTMLElement => document.getElementById(name) as HTMLElement;

/** Resolves with the problem to show, or with null if Winch has queued the film. */
async function send(film: Film): Promise<string | null> {
  const { unpaired, unreachable } = extensionText.states;
  const pairing = await storedPairing();
  if (!pairing) return unpaired.advice;
  try {
    await call(pairing, 'addFilm', film);
    return null;
  } catch (error) {
    return error instanceof RejectedError ? error.message : `${unreachable.title}. ${unreachable.advice}`;
  }
}

function rowFor(film: Film): HTMLElement {
  const { host, pathname } = new URL(film.link.url);
  const title = Object.assign(document.createElement('strong'), { textContent: film.title, dir: 'auto' });
  const address = Object.assign(document.createElement('p'), { textContent: host + pathname, dir: 'ltr' });
  const label = document.createElement('div');
  label.append(title, address);

  const button = Object.assign(document.createElement('button'), { textContent: text.download });
  button.className = 'primary';
  button.addEventListener('click', () => {
    button.disabled = true;
    void send(film).then((problem) => {
      byId('notice').textContent = problem ?? extensionText.handedOver(film.title);
      button.disabled = problem === null;
    });
  });

  const row = Object.assign(document.createElement('li'), { className: 'row' });
  row.append(label, button);
  return row;
}

async function showFilms(): Promise<void> {
  byId('heading').textContent = text.heading;
  byId('notice').textContent = text.looking;
  byId('options').textContent = text.options;
  const tabId = Number(new URLSearchParams(location.search).get('tab'));
  // It fails if the permission has been revoked since the playlist was noticed.
  const films = await filmsIn(tabId).catch(() => []);
  byId('films').append(...films.map(rowFor));
  byId('notice').textContent = films.length > 0 ? '' : text.none;
}

byId('options').addEventListener('click', () => void chrome.runtime.openOptionsPage());
void loadPageLanguage().then(showFilms);
