import { checkChoiceOption } from '../options.js';

export type Naming =
  'camelCase' | 'PascalCase' | 'snake_case' | 'UPPER_SNAKE_CASE' | 'kebab-case' | ((text: string) => string);

const capitalize = (word: string): string => word.replace(/^./u, (first) => first.toUpperCase());

const STYLES: Record<Extract<Naming, string>, (words: string[]) => string> = {
  camelCase: (words) => words.map((word, index) => (index === 0 ? word : capitalize(word))).join(''),
  PascalCase: (words) => words.map(capitalize).join(''),
  snake_case: (words) => words.join('_'),
  UPPER_SNAKE_CASE: (words) => words.join('_').toUpperCase(),
  'kebab-case': (words) => words.join('-'),
};

// This decides stored values, so it can never change: HTTPError is http + error, and Level2Cache is level2 + cache.
const WORD_BREAK = /[\s_-]+|(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;

export function namer(naming: Naming = (text) => text): (text: string) => string {
  if (typeof naming === 'function') return naming;
  checkChoiceOption('naming', naming, Object.keys(STYLES));
  return (text) => STYLES[naming](text.split(WORD_BREAK).flatMap((word) => word.toLowerCase() || []));
}
