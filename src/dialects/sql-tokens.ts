import type { Dialect } from './dialect.js';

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

/** What a database may have besides the tokens that all have. */
export const BRACKETED_NAME = /\[[^\]]*\]/;
export const ESCAPED_TEXT = /[eE]'(?:[^'\\]|\\.|'')*'/;
export const DOLLAR_QUOTED_TEXT = /(?<tag>\$(?:[a-zA-Z_]\w*)?\$).*?\k<tag>/;

const COMMON = [
  /--[^\n]*|\/\*.*?(?:\*\/|$)/,
  /[xX]?'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`/,
  /\.?\d[\w.]*(?:(?<=[eE])[+-]\d+)?|[\w$\u0080-\uffff]+/,
  // A cast, and a parameter as TypeORM names it.
  /::|:(?:\.\.\.)?[\w.]+/,
  /[-#]>>?|<[-=#]>|<<=?|>>=?|@>|<@|&&|\|\||&[<>]|=>|[<>!=]=|<>|\S/,
];

export function tokenPattern(...own: readonly RegExp[]): RegExp {
  return new RegExp([...own, ...COMMON].map(({ source }) => source).join('|'), 'gs');
}

/** Comments are left out. */
export function tokensOf(
  sql: string,
  { tokens: pattern, nestsComments }: Pick<Dialect, 'tokens' | 'nestsComments'>,
): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(sql));) {
    const { 0: text, index: start } = match;
    if (nestsComments && text.startsWith('/*')) pattern.lastIndex = endOfComments(sql, start);
    if (/^(?:--|\/\*)/.test(text)) continue;
    if (text === ')') depth--;
    const word = /^(?![xXeE]')[a-zA-Z_\u0080-\uffff]/.test(text) ? text.toLowerCase() : undefined;
    const name = word ?? (/^["`[]./s.test(text) ? unquoted(text) : undefined);
    tokens.push({ text, word, name, start, end: start + text.length, depth });
    if (text === '(') depth++;
  }
  return tokens;
}

function endOfComments(sql: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    if ((depth += mark === '/*' ? 1 : -1) === 0) return start + index + 2;
  }
  return sql.length;
}

export function unquoted(text: string): string {
  const mark = text.charAt(0);
  if (!`"'\`[`.includes(mark)) return text.toLowerCase();
  return (mark === '[' ? text.slice(1, -1) : text.slice(1, -1).replaceAll(mark + mark, mark)).toLowerCase();
}
