import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const source = ['packages/*/src/**/*.ts', 'apps/*/src/**/*.ts'];

export default tseslint.config(
  { ignores: ['**/dist/', '**/.turbo/', '**/.scratch/', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'always' }],
    },
  },
  {
    files: source,
    languageOptions: {
      parserOptions: {
        project: ['./tsconfig.json', './apps/*/tsconfig.json'],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  {
    files: ['packages/dispatcher/src/**'],
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^[^.]', message: 'The dispatcher stands on nothing.' }] },
      ],
    },
  },
  { files: ['**/public/**/*.js', '**/assets/**/*.js'], languageOptions: { globals: globals.browser } },
);
