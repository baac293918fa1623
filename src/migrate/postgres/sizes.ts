import type { Read } from '../table.js';

/** Gives the index of the first text that the type's size would change, or -1. */
export type SizeCheck = (texts: readonly unknown[]) => Promise<number>;

/** For a type that only Postgres understands. A cast to it cuts, pads or rounds a value, and does not fail. */
export async function sizeCheckOf(read: Read, sqlType: string): Promise<SizeCheck> {
  // CASE has the type that a domain is built on.
  const [row] = await read(`SELECT format_type(pg_typeof(CASE WHEN false THEN NULL::${sqlType} END), -1) AS base`);
  const base = String(row?.[0]);
  const [sized, whole] = [`written::${sqlType}::${base}`, `written::${base}`];
  // Not every type has an equality. As text the padding of char(n) does not count, and as JSON no trailing zero does.
  const sql = `SELECT coalesce(min(position), 0)::text AS first
    FROM json_array_elements_text($1::text::json) WITH ORDINALITY AS v(written, position)
    WHERE ${sized}::text <> ${whole}::text AND to_jsonb(${sized}) <> to_jsonb(${whole})`;
  return async (texts) => Number((await read(sql, [JSON.stringify(texts)]))[0]?.[0]) - 1;
}
