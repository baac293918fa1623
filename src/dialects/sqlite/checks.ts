import { COLUMN, type SqlFragment } from '../sql-fragment.js';

/** drizzle-kit reads a check up to its first closing parenthesis, so this has none. */
export function memberCondition(literals: readonly string[]): SqlFragment {
  const cases = literals.map((literal) => `WHEN ${onOneLine(literal)} THEN 1`).join(' ');
  return [COLUMN, ' IS NULL OR CASE ', COLUMN, ` ${cases} ELSE 0 END`];
}

/** The ORMs find a check in the table's SQL by a pattern, which ends at a line break or at `),`. */
function onOneLine(literal: string): string {
  return literal
    .replaceAll('),', ")' || ',")
    .replace(/[\n\r\u2028\u2029]/g, (lineBreak) => `' || char(${lineBreak.charCodeAt(0)}) || '`);
}
