import { eq, inArray, type SQL } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable } from 'drizzle-orm/pg-core';
import { sqliteTable } from 'drizzle-orm/sqlite-core';
import * as c from 'orm-converters';
import {
  coalesced,
  conventions,
  converted,
  convertedEnum,
  enumCheck,
  track,
  withConverters,
} from 'orm-converters/drizzle/pg';
import * as forSqlite from 'orm-converters/drizzle/sqlite';
import { Email, email, line, same, Status, status, type Line, type Member } from './shared.js';

const col = conventions({ email, line });
const state = convertedEnum('state', status);

const orders = pgTable(
  'orders',
  {
    status: converted(status).notNull().default(Status.Pending),
    native: state().notNull(),
    contact: col.email('contact_email'),
    line: col.line().notNull(),
    ids: converted('ids', c.int64()).array(),
    tags: converted(c.nullAs(c.array(c.text()), () => [])),
  },
  (table) => [enumCheck(table.status, status)],
);
type Row = {
  status: Member;
  native: Member;
  contact: Email | null;
  line: Line;
  ids: bigint[] | null;
  tags: string[] | null;
};
same<typeof orders.$inferSelect, Row>(true);
same<(typeof orders.$inferInsert)['status'], Status | undefined>(true);

const notes = sqliteTable(
  'notes',
  { status: forSqlite.converted(status).notNull(), contact: forSqlite.conventions({ email }).email() },
  (table) => [forSqlite.enumCheck(table.status, status)],
);
same<typeof notes.$inferSelect, { status: Member; contact: Email | null }>(true);

export const tags = coalesced(orders.tags);
same<typeof tags, SQL<string[]>>(true);

declare const row: Row;
const db = withConverters(drizzle('postgres://'));
db.update(orders)
  .set(track(orders, row).changes())
  .where(eq(orders.contact, Email.parse('')));

// @ts-expect-error the default is a stored value
converted(status).default('Paid');
// @ts-expect-error a stored value in a filter
eq(orders.native, 'Paid');
// @ts-expect-error a string for a value object
inArray(notes.contact, ['a@example.com']);
// @ts-expect-error a stored value in an insert
db.insert(orders).values({ ...row, ids: [1] });
// @ts-expect-error no such convention
col.money();
// @ts-expect-error a converter without members
convertedEnum('text', c.text());
