import type { ColumnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import { checkExpression, memberCheck, OWN_CHECK, OWN_CONDITION, storedMembers } from '../../dialects/member-check.js';
import { quoteIdentifier, quoteText } from '../../dialects/quoting.js';
import { qualified, type ColumnName } from '../options.js';
import { caseOf } from './new-values.js';
import { CONDITIONS, OWN_DEFAULTS, PUBLICATIONS, TYPE_ATTRIBUTES, WHY_NOT_PUBLISHED } from './relatives.js';

/** A DO block, since the default, our CHECK and a native enum type can only be looked up when it runs. */
export function conversionScript(name: ColumnName, mapping: ReadonlyMap<string, string>, to: ColumnCodec): string {
  const [table, column] = [qualified(name), quoteIdentifier(name.column)];
  const type = formatColumnType(to.handler.columnType);
  const hashed = memberCheck(to, name.table, name.column, 'hashed');
  const names = `${quoteText(table)}::text, ${quoteText(name.column)}::text`;
  const labels = storedMembers(to).map((stored) => quoteText(String(stored)));
  // Names and values stay outside format(), in which % means something.
  const alter = (...parts: string[]): string =>
    `EXECUTE ${[quoteText(`ALTER TABLE ${table} `), ...parts].join(' || ')};`;
  const isText = to.converter.storage.kind === 'text';
  const collation = isText ? ["coalesce(' COLLATE ' || nullif(target.attcollation, 0)::regcollation::text, '')"] : [];
  const renewEnum = `
  IF (SELECT typtype FROM pg_type WHERE oid = target.atttypid) = 'e' THEN
    enum_name := target.atttypid::regtype::text;
    FOR preset IN EXECUTE ${quoteText(TYPE_ATTRIBUTES)} USING enum_name LOOP presets := presets || preset; END LOOP;
    EXECUTE 'DROP TYPE ' || enum_name;
    EXECUTE 'CREATE TYPE ' || enum_name || ${quoteText(` AS ENUM (${labels.join(', ')})`)};
    ${alter(quoteText(`ALTER ${column} TYPE `), 'enum_name', quoteText(` USING ${column}::`), 'enum_name')}
  END IF;`;

  const body = `
DECLARE target pg_attribute; own record; presets text[] := '{}'; preset text; own_check text; obstacle text; enum_name text;
BEGIN
  SELECT * INTO STRICT target FROM pg_attribute WHERE attrelid = ${quoteText(table)}::regclass AND attname = ${quoteText(name.column)};
  SELECT conname INTO own_check FROM pg_constraint
    WHERE conrelid = target.attrelid AND conkey = ARRAY[target.attnum] AND contype = 'c' AND conname ~ ${quoteText(OWN_CHECK.source)}
      AND pg_get_expr(conbin, conrelid) ~ ${quoteText(OWN_CONDITION.source)};
  IF own_check IS NOT NULL THEN ${alter("'DROP CONSTRAINT '", 'quote_ident(own_check)')} END IF;
  EXECUTE ${quoteText(CONDITIONS)} INTO obstacle USING ${names};
  IF obstacle IS NOT NULL THEN RAISE 'Found %, which may rest on the old values. Drop it first.', obstacle; END IF;
  EXECUTE ${quoteText(PUBLICATIONS)} INTO obstacle USING ${names};
  IF obstacle IS NOT NULL THEN RAISE 'Found the table in the publication %. %', obstacle, ${quoteText(WHY_NOT_PUBLISHED)}; END IF;
  FOR own IN EXECUTE ${quoteText(OWN_DEFAULTS)} USING ${names} LOOP
    EXECUTE 'SELECT (' || own.preset || ')::text' INTO preset;
    CONTINUE WHEN preset IS NULL;
    preset := (${caseOf('preset', mapping, type)})::text;
    presets := presets || ('ALTER TABLE ONLY ' || own.relation || ${quoteText(` ALTER ${column} SET DEFAULT `)} || quote_literal(preset));
  END LOOP;
  ${alter(quoteText(`ALTER ${column} DROP DEFAULT, ALTER ${column} TYPE ${type}`), ...collation, quoteText(` USING ${caseOf(`(${column}::text COLLATE "C")`, mapping, type)}`))}${isText ? renewEnum : ''}
  FOREACH preset IN ARRAY presets LOOP EXECUTE preset; END LOOP;
  IF own_check IS NOT NULL THEN
    IF own_check NOT LIKE '%members' THEN own_check := ${quoteText(hashed.name)}; END IF;
    ${alter("'ADD CONSTRAINT '", 'quote_ident(own_check)', quoteText(` CHECK (${checkExpression(hashed, column)})`))}
  END IF;
  ANALYZE ${table};
END
`;
  // A block is parsed as a whole before it runs, so the setting by which its literals are read needs an outer one.
  return `DO ${dollarQuoted(`
DECLARE before text := current_setting('standard_conforming_strings');
BEGIN
  SET LOCAL standard_conforming_strings = on;
  DO ${dollarQuoted(body)};
  PERFORM set_config('standard_conforming_strings', before, true);
END
`)};`;
}

function dollarQuoted(text: string): string {
  let tag = '$convert$';
  while (text.includes(tag)) tag = `$_${tag.slice(1)}`;
  return tag + text + tag;
}
