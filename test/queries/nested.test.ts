import { ConversionError } from 'orm-converters';
import { expect, it } from 'vitest';
import type { TestDatabase } from '../support/database.js';
import { onEachStore, type Filter, type Operator } from '../support/stores.js';
import { keyOf, kindsOf, randomOf, UNKNOWN_KEY, type Kind } from './nested-kinds.js';

// NESTED_SEEDS=100-199 runs those seeds in place of the usual one.
const [FIRST = 1, LAST = FIRST] = process.env.NESTED_SEEDS?.split('-').map(Number) ?? [];
const SEEDS = Array.from({ length: LAST - FIRST + 1 }, (_, index) => FIRST + index);
const [COLUMNS, OUR_ROWS, OTHER_ROWS, FILTERS] = [12, 4, 8, 10];

const order = (a: any, b: any) => (a < b ? -1 : a > b ? 1 : 0);

/** What a filter gives for a plain value, where null stands for SQL's unknown. */
function holds(value: any, operator: Operator, operand: any): boolean | null {
  if (operator === 'null') return value == null;
  if (value == null) return null;
  if (operator === 'eq') return keyOf(value) === keyOf(operand);
  if (operator === 'in') return operand.some((each: any) => keyOf(each) === keyOf(value));
  if (operator === 'includes') return [...value].some((item) => keyOf(item) === keyOf(operand));
  if (operator === 'between') return value >= operand[0] && value <= operand[1];
  const side = order(value, operand);
  return { gt: side > 0, gte: side >= 0, lt: side < 0, lte: side <= 0 }[operator as 'gt'];
}

function literal(database: TestDatabase, value: unknown, type?: string) {
  if (value == null) return 'NULL';
  const text = `'${String(value).replaceAll("'", "''")}'`;
  return type === 'blob' ? `cast(${text} as blob)` : typeof value === 'number' && !database.isPostgres ? value : text;
}

const unknownKeysIn = (texts: (string | null)[]) => texts.map((text) => (text ?? '').split(UNKNOWN_KEY).length - 1);

onEachStore((open, database) => {
  it.each(SEEDS)('filters nested converters as memory does, and keeps unknown keys: seed %i', async (seed) => {
    const random = randomOf(seed);
    const { below, oneOf } = random;
    const nested = kindsOf(random);
    const columns = Array.from({ length: COLUMNS }, (_, index) => {
      const kind = nested(oneOf([1, 2, 3, 3, 4, 4]));
      const isDocument = !['scalar', 'text'].includes(kind.form);
      const other = oneOf(database.by({ sqlite: ['blob', 'blob'], postgres: ['text', 'json'] }));
      const plains = Array.from({ length: OUR_ROWS + OTHER_ROWS }, kind.pick);
      return { name: `c${index}`, kind, isDocument, plains, type: isDocument && !below(3) ? other : undefined };
    });
    const byName = <T>(map: (column: (typeof columns)[0]) => T) =>
      Object.fromEntries(columns.map((column) => [column.name, map(column)]));
    const store = await open(
      byName(({ kind }) => kind.converter),
      byName(({ type }) => type),
    );

    await store.insert(
      Array.from({ length: OUR_ROWS }, (_, row) => byName(({ kind, plains }) => kind.toModel(plains[row]))),
    );
    const others = Array.from({ length: OTHER_ROWS }, (_, index) =>
      columns.map(({ kind, isDocument, plains, type }) => {
        const plain = plains[OUR_ROWS + index];
        if (!isDocument) return literal(database, (kind.cell ?? kind.json)(plain, database.isPostgres));
        const text = JSON.stringify(kind.json(plain), null, below(2));
        // Older versions of Drizzle encoded a document twice. Includes on a whole jsonb column does not look into that.
        const isTwice = !below(6) && text !== 'null' && !(database.isPostgres && kind.items && !type);
        return literal(database, isTwice ? JSON.stringify(text) : text, type);
      }),
    );
    const nulls = columns.map(({ isDocument, type }) => literal(database, isDocument ? 'null' : null, type));
    const values = [...others, nulls, columns.map(() => 'NULL')].map(
      (row, index) => `(${OUR_ROWS + index + 1}, ${row})`,
    );
    await database.exec(`insert into item (id, ${columns.map(({ name }) => name)}) values ${values}`);
    const rows = await store.load();

    const faults: string[] = [];
    let compared = 0;
    for (const { name, kind, plains, type } of columns) {
      const read = rows.map((row) => (row[name] === null ? kind.absent?.plain : kind.toPlain(row[name])));
      const known = (values: any[]) => values.slice(0, plains.length).map((value) => keyOf(value, UNKNOWN_KEY));
      expect(known(read), kind.name).toEqual(known(plains));
      const stored = await database.texts('item', name);

      for (let count = 0; count < FILTERS; count++) {
        let [part, at, found]: [Kind, Filter['at'], any[]] = [kind, [name], read];
        while (part.parts && Object.keys(part.parts).length > 0 && below(3)) {
          const key = oneOf(Object.keys(part.parts));
          [part, at, found] = [
            part.parts[key]!,
            [...at, /\d/.test(key) ? Number(key) : key],
            found.map((value) => value?.[key]),
          ];
        }
        const ranges = part.hasOrder ? (['gt', 'gte', 'lt', 'lte', 'between'] as const) : [];
        const operator = oneOf<Operator>([
          'eq',
          'eq',
          'in',
          'null',
          ...ranges,
          ...Array(part.items ? 3 : 0).fill('includes'),
        ]);
        // A value of nullAs is never null, so there IsNull asks about the stored one.
        if (operator === 'null' && part.absent?.plain != null) continue;
        const of = operator === 'includes' ? part.items! : part;
        const seen = found.flatMap((value) => (value == null ? [] : operator === 'includes' ? [...value] : [value]));
        const pick = (): any =>
          (seen.length > 0 && below(4) ? oneOf(seen) : of.pick()) ??
          (operator === 'includes' ? of.absent!.plain : pick());
        const isList = operator === 'in' || operator === 'between';
        const plain = isList ? [pick(), pick()] : pick();
        if (plain === undefined) continue;
        const filter = {
          at,
          operator,
          operand: isList ? plain.map((each: any) => of.toModel(each)) : of.toModel(plain),
          not: !below(3),
        };
        const expected = found.flatMap((value, index) =>
          holds(value, operator, plain) === !filter.not ? index + 1 : [],
        );

        for (const way of ['find', 'findByText', 'findPrepared'] as const) {
          const answer = await store[way]?.(filter)?.catch((error) => error);
          if (!answer) continue;
          const isRefused = answer instanceof ConversionError && answer.code === 'UNSUPPORTED_FILTER';
          if (isRefused && !of.hasEquality && operator !== 'null') continue;
          compared++;
          if (String(answer) === String(expected)) continue;
          const wrong = Array.isArray(answer)
            ? stored.filter((_, index) => answer.includes(index + 1) !== expected.includes(index + 1))[0]
            : (answer.cause ?? answer).message;
          const asked = `${filter.not ? 'not ' : ''}${operator} ${keyOf(plain)} at ${at.join('.')}`;
          faults.push(`${way}: ${kind.name} in ${type ?? 'its own type'}, ${asked}: ${wrong}`.replace(/\s+/g, ' '));
        }
      }
    }

    const countUnknownKeys = async () => {
      const counts: Record<string, number[]> = {};
      for (const { name, kind } of columns)
        counts[`${name} ${kind.name}`] = unknownKeysIn(await database.texts('item', name));
      return counts;
    };
    const before = await countUnknownKeys();
    for (const { id, ...row } of rows.slice(OUR_ROWS, OUR_ROWS + OTHER_ROWS)) await store.update(id, row);
    const after = await countUnknownKeys();
    for (const name in before) if (String(before[name]) !== String(after[name])) faults.push(`unknown keys: ${name}`);

    if (process.env.NESTED_SEEDS) console.log(`${compared} filters compared`);
    expect(faults.join('\n')).toBe('');
    expect(compared).toBeGreaterThan(COLUMNS * 3);
  });
});
