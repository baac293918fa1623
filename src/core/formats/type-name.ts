import { refusal } from '../refusals.js';

const NAME = String.raw`(?:[a-z_][\w$]*|"(?:[^"\0]|"")+")`;
const TYPE = new RegExp(
  String.raw`^(${NAME}(?:[. ]${NAME})*) ?(?:\(([\w, -]+)\) ?((?:with|without) time zone)?)?$`,
  'i',
);

/** Takes an SQL type apart: `timestamp(3) with time zone` is that name with the argument 3. It ends up in DDL. */
export function parseTypeName(sql: unknown): { name: string; modifiers: string[] } {
  const match = typeof sql === 'string' ? TYPE.exec(sql.trim().replace(/\s+/g, ' ')) : null;
  if (!match || match[2]?.includes('--')) {
    const advice = "For an array, name the type of its items, and use the ORM's own array option.";
    throw refusal('INVALID_DEFINITION', sql, "an SQL type such as 'varchar(40)'", advice);
  }
  const [, first = '', modifiers, last] = match;
  const name = (last ? `${first} ${last}` : first).replace(/"[^"]*"|[A-Z]/g, (part) =>
    part.length > 1 ? part : part.toLowerCase(),
  );
  return { name, modifiers: modifiers?.split(',').map((modifier) => modifier.trim()) ?? [] };
}
