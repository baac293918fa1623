import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// What each layer may import besides itself: other folders of src, and packages.
const LAYERS = {
  core: { folders: [], packages: [] },
  dialects: { folders: ['core'], packages: [] },
  encryption: { folders: ['core'], packages: ['node:crypto'] },
  typeorm: { folders: ['core', 'dialects'], packages: ['typeorm'] },
  drizzle: { folders: ['core', 'dialects'], packages: ['drizzle-orm'] },
  migrate: { folders: ['core', 'dialects'], packages: [] },
  testing: { folders: ['core', 'dialects'], packages: ['node:fs'] },
};

const layerRules = Object.entries(LAYERS).map(([layer, { folders, packages }]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && !folders.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${others.join('|')})/`, message: 'Imports point down only.' },
    { regex: `^(?!${['\\.', ...packages].join('|')})`, message: `src/${layer} must not load this package.` },
  ];
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': ['error', 'window', 'document', ...(layer === 'encryption' ? [] : ['Buffer'])],
    },
  };
});

export default defineConfig(
  { ignores: ['dist', '.tmp'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: { console: 'readonly', process: 'readonly' } } },
  {
    files: ['src/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.build.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/only-throw-error': ['error', { allowThrowingUnknown: true }],
      'no-eval': 'error',
      'no-new-func': 'error',
    },
  },
  layerRules,
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
