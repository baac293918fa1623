import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import noImportCircle from './scripts/no-import-circle.js';

const SHARED = ['core', 'dialects', 'drivers'];

// What each layer may import besides itself: other folders of src, and packages.
const LAYERS = {
  core: { folders: [], packages: [] },
  dialects: { folders: ['core'], packages: [] },
  drivers: { folders: ['core', 'dialects'], packages: [] },
  encryption: { folders: ['core'], packages: ['node:crypto'] },
  typeorm: { folders: SHARED, packages: ['typeorm'] },
  drizzle: { folders: SHARED, packages: ['drizzle-orm'] },
  migrate: { folders: SHARED, packages: [] },
  testing: { folders: SHARED, packages: ['node:fs'] },
  cli: { folders: [...SHARED, 'migrate'], packages: ['node:'] },
};

const layerRules = Object.entries(LAYERS).map(([layer, { folders, packages }]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && !folders.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${others.join('|')})/`, message: 'Imports point down only.' },
    { regex: `^(?!${['\\.', ...packages].join('|')})`, message: `src/${layer} must not load this package.` },
  ];
  const noHooks = { regex: '^\\.\\./hooks/', message: 'A hook calls its steps, and never the other way.' };
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [...patterns, noHooks] }],
      'no-restricted-globals': ['error', 'window', 'document', ...(layer === 'encryption' ? [] : ['Buffer'])],
    },
  };
});

const BY_NAME = 'BinaryExpression > Literal[value=/^(postgres|sqlite|better-sqlite3|pg)$/]';

export default defineConfig(
  { ignores: ['dist', '.tmp'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: { console: 'readonly', process: 'readonly' } } },
  {
    files: ['src/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.build.json' } },
    plugins: { own: { rules: { 'no-import-circle': noImportCircle } } },
    rules: {
      'own/no-import-circle': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: BY_NAME, message: 'Ask the dialect or the driver what it can do.' },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/only-throw-error': ['error', { allowThrowingUnknown: true }],
      'no-eval': 'error',
      'no-new-func': 'error',
    },
  },
  layerRules,
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
