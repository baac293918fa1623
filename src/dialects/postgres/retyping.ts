import type { Retyping } from '../dialect.js';
import { quoteText } from '../quoting.js';

export const postgresRetyping: Retyping = {
  isInPlace: true,
  failIfAny(table, condition, message) {
    const fail = `RAISE USING MESSAGE = ${quoteText(message)}`;
    // With row security on, the rows that a policy hides would pass unseen.
    const test = `PERFORM set_config('row_security', 'off', true); IF EXISTS (SELECT FROM ${table} WHERE ${condition}) THEN ${fail}; END IF; PERFORM set_config('row_security', was, true)`;
    return doBlock(
      `LOCK ${table}; ${test}; EXCEPTION WHEN data_exception THEN ${fail}`,
      "was text := current_setting('row_security')",
    );
  },
  wouldChange(column, from, to, kind) {
    // An equal document may be printed in another way, and json has no equality of its own.
    const common = kind === 'json' ? `jsonb${from.endsWith('[]') ? '[]' : ''}` : from;
    return `${column}::text::${to}::text::${common} IS DISTINCT FROM ${column}::text::${common}`;
  },
  exceeds: () => undefined,
  jsonType: (column) => `jsonb_typeof(${column}::text::jsonb)`,
};

export function doBlock(statements: string, variable?: string): string {
  const body = `${variable ? `DECLARE ${variable}; ` : ''}BEGIN ${statements}; END`;
  let tag = '$do$';
  while (body.includes(tag)) tag = `$_${tag.slice(1)}`;
  return `DO ${tag} ${body} ${tag}`;
}
