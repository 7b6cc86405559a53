import { mount } from 'svelte';
import App from './App.svelte';
import { connectInBrowser } from './connection/browser.ts';
import { connectOnDesktop } from './connection/desktop.ts';
import { createApp } from './state/app.ts';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';

const connection = window.winch ? connectOnDesktop(window.winch) : connectInBrowser();
mount(App, { target: document.body, props: { app: createApp(connection) } });
