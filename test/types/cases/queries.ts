import { eq, gt } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable } from 'drizzle-orm/pg-core';
import * as c from 'orm-converters';
import { converted, convertedColumns, field, includes } from 'orm-converters/drizzle/pg';
import { ConvertedColumns, Fields, Includes } from 'orm-converters/typeorm';
import { IsNull, MoreThan, Not, type Repository } from 'typeorm';
import { line, same, Status, type Line } from './shared.js';

const document = c.object({ line, tags: c.set(c.text()), all: c.array(line) });

class Order {
  doc!: c.ModelOf<typeof document>;
  maybe!: Line | null;
  tags!: string[];
  names!: Set<string>;
  status!: Status;
  @ConvertedColumns(line) spread!: Line;
  // @ts-expect-error another type
  @ConvertedColumns(line) wrong!: string;
}

declare const orders: Repository<Order>;
void orders.findBy({ doc: Fields({ line: { id: MoreThan(1n), state: Status.Paid }, tags: Includes('a') }) });
void orders.findBy({ doc: Fields({ line: Fields({ note: IsNull() }) }), maybe: Fields({ id: 1n }) });
void orders.findBy({ spread: Not(Fields({ id: 1n })) });
void orders.findBy({ tags: Includes('a'), names: Includes('a'), status: Includes(Status.Paid) });
// @ts-expect-error no such field
void orders.findBy({ maybe: Fields({ idd: 1n }) });
// @ts-expect-error no such nested field
void orders.findBy({ doc: Fields({ line: { idd: 1n } }) });
// @ts-expect-error an operand of another type
void orders.findBy({ maybe: Fields({ id: MoreThan('1') }) });
// @ts-expect-error an item of another type
void orders.findBy({ tags: Includes(1) });

const spread = convertedColumns('line', line);
const table = pgTable('orders', { doc: converted(document).notNull(), maybe: converted(line), ...spread.columns });
export const fields = [
  field(table.doc, 'line', 'id'),
  field(table.maybe, 'at'),
  field(table.doc, 'all', 0, 'id'),
] as const;
same<(typeof fields)[0]['_']['type'], bigint>(true);
same<(typeof fields)[1]['_']['type'], Date | null>(true);
same<(typeof fields)[2]['_']['type'], bigint | null>(true);
same<(typeof table.$inferSelect)['line_id'], bigint | null>(true);
export const query = drizzle('postgres://').select({ id: fields[0] }).from(table).orderBy(fields[1]);
same<Awaited<typeof query>[0], { id: bigint }>(true);
gt(field(table.doc, 'line', 'id'), 1n);
includes(field(table.doc, 'tags'), 'a');
declare const row: typeof table.$inferSelect;
spread.values(spread.read(row));
// @ts-expect-error no such field
field(table.doc, 'line', 'idd');
// @ts-expect-error an operand of another type
eq(field(table.doc, 'line', 'id'), '1');
// @ts-expect-error an item of another type
includes(field(table.doc, 'tags'), 1);
