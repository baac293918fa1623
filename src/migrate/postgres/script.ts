import type { ColumnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import { checkExpression, memberCheck, OWN_CHECK, OWN_CONDITION, storedMembers } from '../../dialects/member-check.js';
import { quoteIdentifier, quoteText } from '../../dialects/quoting.js';
import { qualified, type ColumnName } from '../options.js';
import { caseOf } from './new-values.js';

/** A DO block, since the default, our CHECK and a native enum type can only be looked up when it runs. */
export function conversionScript(name: ColumnName, mapping: ReadonlyMap<string, string>, to: ColumnCodec): string {
  const [table, column] = [qualified(name), quoteIdentifier(name.column)];
  const type = formatColumnType(to.handler.columnType);
  const hashed = memberCheck(to, name.table, name.column, 'hashed');
  const labels = storedMembers(to).map((stored) => quoteText(String(stored)));
  // Names and values stay outside format(), in which % means something.
  const alter = (...parts: string[]): string =>
    `EXECUTE ${[quoteText(`ALTER TABLE ${table} `), ...parts].join(' || ')};`;
  const renewEnum = `
  IF (SELECT typtype FROM pg_type WHERE oid = target.atttypid) = 'e' THEN
    enum_name := target.atttypid::regtype::text;
    EXECUTE 'DROP TYPE ' || enum_name;
    EXECUTE 'CREATE TYPE ' || enum_name || ${quoteText(` AS ENUM (${labels.join(', ')})`)};
    ${alter(quoteText(`ALTER ${column} TYPE `), 'enum_name', quoteText(` USING ${column}::`), 'enum_name')}
  END IF;`;

  const body = `
DECLARE target pg_attribute; preset text; own_check text; obstacle text; enum_name text;
BEGIN
  SELECT * INTO STRICT target FROM pg_attribute WHERE attrelid = ${quoteText(table)}::regclass AND attname = ${quoteText(name.column)};
  SELECT conname INTO own_check FROM pg_constraint
    WHERE conrelid = target.attrelid AND conkey = ARRAY[target.attnum] AND contype = 'c' AND conname ~ ${quoteText(OWN_CHECK.source)}
      AND pg_get_expr(conbin, conrelid) ~ ${quoteText(OWN_CONDITION.source)};
  IF own_check IS NOT NULL THEN ${alter("'DROP CONSTRAINT '", 'quote_ident(own_check)')} END IF;
  SELECT conname INTO obstacle FROM pg_constraint
    WHERE contype IN ('c', 'f') AND (conrelid = target.attrelid AND target.attnum = ANY (conkey) OR confrelid = target.attrelid AND target.attnum = ANY (confkey))
    UNION ALL SELECT indexrelid::regclass::name FROM pg_index
    WHERE indrelid = target.attrelid AND concat(indpred, indexprs) LIKE '%:varattno ' || target.attnum || ' %';
  IF obstacle IS NOT NULL THEN RAISE 'Found %, which may rest on the old values. Drop it first.', obstacle; END IF;
  SELECT pg_get_expr(adbin, adrelid) INTO preset FROM pg_attrdef WHERE adrelid = target.attrelid AND adnum = target.attnum;
  EXECUTE 'SELECT (' || coalesce(preset, 'NULL') || ')::text' INTO preset;
  ${alter(quoteText(`ALTER ${column} DROP DEFAULT, ALTER ${column} TYPE ${type} USING ${caseOf(`(${column}::text COLLATE "C")`, mapping, type)}`))}${to.converter.storage.kind === 'text' ? renewEnum : ''}
  IF preset IS NOT NULL THEN
    preset := (${caseOf('preset', mapping, type)})::text;
    ${alter(quoteText(`ALTER ${column} SET DEFAULT `), 'quote_literal(preset)')}
  END IF;
  IF own_check IS NOT NULL THEN
    IF own_check NOT LIKE '%members' THEN own_check := ${quoteText(hashed.name)}; END IF;
    ${alter("'ADD CONSTRAINT '", 'quote_ident(own_check)', quoteText(` CHECK (${checkExpression(hashed, column)})`))}
  END IF;
END
`;
  let tag = '$convert$';
  while (body.includes(tag)) tag = `$_${tag.slice(1)}`;
  return `DO ${tag}${body}${tag};`;
}
