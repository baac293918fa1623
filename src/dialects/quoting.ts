import { refusal } from '../core/refusals.js';

// Postgres and SQLite both quote as the SQL standard says.

export function quoteIdentifier(name: string): string {
  return quote(name, '"');
}

export function quoteText(text: string): string {
  return quote(text, "'");
}

function quote(text: string, mark: string): string {
  if (text.includes('\0')) {
    throw refusal('INVALID_CHARACTER', text, 'no NUL character, which would end the statement', 'Remove it.');
  }
  return mark + text.replaceAll(mark, mark + mark) + mark;
}
