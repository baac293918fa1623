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

const TOKEN =
  /--[^\n]*|\/\*.*?(?:\*\/|$)|[xX]?'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`|\.?\d[\w.]*(?:(?<=[eE])[+-]\d+)?|[\w$\u0080-\uffff]+|::|[<>!=]+|\S/gs;
const WITH_BRACKETS = new RegExp(`\\[[^\\]]*\\]|${TOKEN.source}`, TOKEN.flags);

export function tokensOf(sql: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: text, index: start } of sql.matchAll(dialect.quotesInBrackets ? WITH_BRACKETS : TOKEN)) {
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
