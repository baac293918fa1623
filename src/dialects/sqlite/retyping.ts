import type { Retyping } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { affinityOf } from './affinity.js';
import { isWide } from './numbers.js';

export const sqliteRetyping: Retyping = {
  isInPlace: false,
  // SQLite has no RAISE outside triggers, but it quotes a bad JSON path in its error.
  failIfAny: (table, condition, message) =>
    `SELECT json_extract('{}', ${quoteText(message)} || substr(N, 1, 0)) FROM (SELECT count(*) AS N FROM ${table} WHERE ${condition}) WHERE N > 0`,
  wouldChange(column, from, to, kind) {
    const [before, after] = [from, to].map((name) => affinityOf({ name: name.toLowerCase() }));
    // Text that is no number keeps its form under any affinity.
    const isMoved = `(typeof(${column}) <> 'text' OR ${column} = CAST(${column} AS NUMERIC))`;
    const changes =
      before === after || after === 'blob'
        ? '0'
        : `${isMoved} AND CAST(CAST(${column} AS ${after}) AS ${before}) IS NOT ${column}`;
    if (kind === 'uuid') return `${column} <> lower(${column}) OR length(${column}) <> 36`;
    if (kind === 'json') return `NOT json_valid(${column})`;
    const isNumber = ['int', 'safeInt', 'int64', 'float', 'decimal', 'bool'].includes(kind) && after !== 'text';
    return isNumber ? `NOT ${isMoved} OR ${changes}` : changes;
  },
  exceeds(column, storage) {
    const { kind, maxLength, precision, scale } = storage;
    if (kind === 'text' && maxLength !== undefined) return `length(${column}) > ${maxLength}`;
    if (kind !== 'decimal' || precision === undefined || scale === undefined || isWide(storage)) return undefined;
    const number = `CAST(${column} AS REAL)`;
    return `round(${number}, ${scale}) <> ${number} OR abs(${number}) >= 1e${precision - scale}`;
  },
  jsonType: (column) => `CASE WHEN json_valid(${column}) THEN json_type(${column}) END`,
};
