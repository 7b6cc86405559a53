import { createContext } from 'svelte';
import type { App } from './state/app.ts';

export const [getApp, setApp] = createContext<App>();
