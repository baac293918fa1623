export interface Token {
  readonly text: string;
  /** In lower case, if it is a keyword or a bare name. */
  readonly word: string | undefined;
  /** In lower case and without quotes, if it can be a name. */
  readonly name: string | undefined;
  readonly start: number;
  readonly end: number;
  /** How many parentheses enclose it. A parenthesis is outside itself. */
  readonly depth: number;
}

const TOKEN =
  /--[^\n]*|\/\*.*?(?:\*\/|$)|[xX]?'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`|\.?\d[\w.]*(?:(?<=[eE])[+-]\d+)?|[\w$\u0080-\uffff]+|::|[<>!=]+|\S/gs;
const WITH_BRACKETS = new RegExp(`\\[[^\\]]*\\]|${TOKEN.source}`, TOKEN.flags);

/** Splits SQL from a database's catalogue. Only SQLite quotes names in brackets. */
export function tokensOf(sql: string, dialect: 'postgres' | 'sqlite'): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: text, index: start } of sql.matchAll(dialect === 'sqlite' ? WITH_BRACKETS : TOKEN)) {
    if (/^(?:--|\/\*)/.test(text)) continue;
    if (text === ')') depth--;
    const word = /^(?![xX]')[a-zA-Z_\u0080-\uffff]/.test(text) ? text.toLowerCase() : undefined;
    const name = word ?? (/^["`[]./s.test(text) ? unquoted(text) : undefined);
    tokens.push({ text, word, name, start, end: start + text.length, depth });
    if (text === '(') depth++;
  }
  return tokens;
}

export function unquoted(text: string): string {
  const mark = text.charAt(0);
  if (!`"'\`[`.includes(mark)) return text.toLowerCase();
  return (mark === '[' ? text.slice(1, -1) : text.slice(1, -1).replaceAll(mark + mark, mark)).toLowerCase();
}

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
