import js from '@eslint/js';
import typescript from 'typescript-eslint';

export default [
  js.configs.recommended,
  ...typescript.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // Text from batteries, files and users stays text.
      'no-restricted-syntax': ['error', { selector: ':matches(Identifier, JSXIdentifier)[name=/[iI]nnerHTML|outerHTML|insertAdjacentHTML/]', message: 'Render text, not HTML.' }],
    },
  },
];
