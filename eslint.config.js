import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const message = 'Pause, cancel, retry, timeout, delay, debounce and throttle belong to Task and Signal.';
const rivals = ['setTimeout', 'setInterval', 'AbortController'];
const timerImports = { regex: '^(node:)?timers', allowImportNames: ['setImmediate'], message };

export default defineConfig(
  globalIgnores(['dist', 'release']),
  js.configs.recommended,
  typescript.configs.strict,
  svelte.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-invalid-void-type': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.svelte', '**/*.svelte.ts'],
    languageOptions: { parserOptions: { parser: typescript.parser } },
  },
  {
    files: ['src-*/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['src-*/**/*.{ts,svelte}'],
    ignores: ['src-shared/task/**'],
    rules: {
      'no-restricted-globals': ['error', ...rivals.map((name) => ({ name, message }))],
      'no-restricted-properties': [
        'error',
        ...rivals.map((property) => ({ property, message })),
        { object: 'AbortSignal', property: 'timeout', message },
      ],
      'no-restricted-imports': ['error', { patterns: [timerImports] }],
    },
  },
  {
    // dependency-cruiser reads a component once it is compiled, when its imports of types are gone.
    files: ['src-renderer/**/*.svelte'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [{ regex: 'src-main/|^node:|^electron', message: 'The window knows only the contract.' }],
        },
      ],
    },
  },
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
);
