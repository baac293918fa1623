import type { Token } from '../dialects/sql-tokens.js';

export function mentions(tokens: readonly Token[], name: string): boolean {
  return tokens.some((token) => token.name === name.toLowerCase());
}

const ROW_VALUE = String.raw`(?:\( (?:old|new) \. § \) :: \w+|(?:old|new) \. §)`;
// These hold whatever the values are: a test for NULL, and a trigger's test for a change.
const INDIFFERENT = new RegExp(
  `§ (?:is not null|is null|not null|isnull|notnull)|${ROW_VALUE} (?:is(?: not)?(?: distinct from)?|<>|!=|==?) ${ROW_VALUE}`,
  'g',
);

/** Whether an expression's result rests on how the column's values are spelled. */
export function usesValues(tokens: readonly Token[], column: string): boolean {
  const texts = tokens.map(({ name, word, text }, index) => {
    const isOtherThing = ['(', '.'].includes(tokens[index + 1]?.text ?? '') || tokens[index - 1]?.text === '::';
    return name === column.toLowerCase() && !isOtherThing ? '§' : (word ?? (/^['"]/.test(text) ? '?' : text));
  });
  return texts.join(' ').replace(INDIFFERENT, '').includes('§');
}

/** What stands between a trigger's WHEN and its body. */
export function triggerCondition(tokens: readonly Token[]): readonly Token[] {
  const body = tokens.findIndex(({ word }) => word === 'begin' || word === 'execute');
  const when = tokens.slice(0, body).findIndex(({ word }) => word === 'when');
  return when < 0 ? [] : tokens.slice(when, body);
}
