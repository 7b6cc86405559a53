import { mount } from 'svelte';
import { followLanguage } from '../src-shared/messages/load-language.ts';
import App from './App.svelte';
import { connectInBrowser } from './connection/browser.ts';
import { connectOnDesktop } from './connection/desktop.ts';
import { createApp } from './state/app.ts';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';

const connection = window.winch ? connectOnDesktop(window.winch) : connectInBrowser();
const app = createApp(connection);
// The settings are null at first, and stay so in a browser that lacks the token.
const languageSettings = app.feed.settings.map((settings) => settings?.language ?? 'system');
const language = followLanguage(languageSettings, navigator.languages);
mount(App, { target: document.body, props: { app, language } });
