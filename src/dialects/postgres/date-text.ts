import { fragment, type SqlFragment } from '../sql-fragment.js';

// A cast fails the whole query on a day that does not exist, so the pattern knows the calendar.
const DAY =
  '[0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)' +
  '|([0-9]{2}(0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26])00)-02-29';
const CLOCK = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9})?)?';
const TIMESTAMP = `'^(?!0000)(${DAY})([T ]${CLOCK} ?(Z|UTC|[+-][0-9]{2}(:?[0-9]{2}){0,2})?)?$'`;

// The offset as the number hhmmss with its sign. Postgres's own parser stops at 15 hours, and rounds a fraction.
const OFFSET =
  "CAST(rpad(replace(COALESCE(substring(DATE_TEXT FROM ':[0-9.]+ ?([+-][0-9:]+)$'), '+'), ':', ''), 7, '0') AS INTEGER)";
const SECONDS = `(${OFFSET} / 10000 * 3600 + ${OFFSET} / 100 % 100 * 60 + ${OFFSET} % 100)`;
const LOCAL = "CAST(substring(DATE_TEXT FROM '^(.{10}(.[0-9:]+)?)') AS TIMESTAMP)";
const IN_UTC = `to_char(${LOCAL} - ${SECONDS} * INTERVAL '1 SECOND', 'YYYY-MM-DD HH24:MI:SS.')`;

export function dateKey(text: SqlFragment, decimals: number): SqlFragment {
  const fraction = `rpad(COALESCE(substring(DATE_TEXT FROM '[.]([0-9]+)'), ''), ${decimals}, '0')`;
  return fragment`(SELECT ${[IN_UTC]} || ${[fraction]} FROM (SELECT ${trimmed(text)} AS DATE_TEXT) AS DATE_ROW WHERE DATE_TEXT ~* ${[TIMESTAMP]})`;
}

export function trimmed(text: SqlFragment): SqlFragment {
  return fragment`btrim(${text}, E' \\t\\r\\n')`;
}
