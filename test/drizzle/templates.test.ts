import { avg, eq, inArray, max, ne, sql, sum } from 'drizzle-orm';
import * as c from 'orm-converters';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { openItemTable, toolsFor } from '../support/drizzle.js';
import { cents, Email, email, Status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';

onEachDatabase((database) => {
  const { converted, coalesced } = toolsFor(database.dialect);
  const [one, two] = [Email.parse('one@example.com'), Email.parse('two@example.com')];
  const open = async () => {
    const opened = await openItemTable(database, {
      contact: converted(email),
      status: converted(c.enumAsString(Status, { aliases: { Paid: ['Settled'] } })),
      fee: converted(cents),
      size: converted(c.numberAsString()),
      label: converted(c.nullAs(c.text(), () => 'none')),
    });
    await opened.db.insert(opened.items).values([
      { id: 1, contact: one, status: Status.Pending, fee: 1, size: 9 },
      { id: 2, contact: two, status: Status.Paid, fee: 2, size: 10 },
    ]);
    await database.exec("update item set status = 'Settled' where id = 2");
    return opened;
  };

  it('converts a model on either side, in a spelled-out list and beside SQL', async () => {
    const { items, idsWhere } = await open();
    expect(await idsWhere(sql`${two} = ${items.contact}`)).toEqual([2]);
    expect(await idsWhere(sql`${items.contact} in (${one}, ${two}) and ${items.id} > 1`)).toEqual([2]);
    expect(await idsWhere(sql`${items.contact} is distinct from ${one}`)).toEqual([2]);
    expect(await idsWhere(inArray(items.status, [Status.Paid, sql`'Pending'`]))).toEqual([1, 2]);
    expect(await idsWhere(sql`(${ne(items.status, Status.Paid)}) is not true`)).toEqual([2]);
    expect(await idsWhere(sql`${ne(items.status, Status.Paid)} is not null`)).toEqual([1, 2]);
  });

  it('converts a placeholder that an update wraps in a template', async () => {
    const { db, items } = await open();
    const update = db
      .update(items)
      .set({ fee: sql`${sql.placeholder('fee')}` })
      .where(eq(items.id, 1));
    await update.prepare('set_fee').execute({ fee: 7 });
    expect(await database.texts('item', 'fee')).toEqual(['700', '200']);
  });

  it('gives an aggregate in model units, or refuses it', async () => {
    const { db, items } = await open();
    expect(await db.select({ total: sum(items.fee).mapWith(items.fee) }).from(items)).toEqual([{ total: 3 }]);
    for (const value of [sum(items.fee), avg(items.fee), max(items.size)]) {
      expect((await rejectionOf(() => db.select({ value }).from(items))).code).toMatch(/^UNSUPPORTED/);
    }
  });

  it("refuses the other database's column", async () => {
    const other = toolsFor(database.by({ postgres: 'sqlite', sqlite: 'postgres' }));
    const defining = async () => openItemTable(database, { contact: other.converted(email) });
    await expect(defining()).rejects.toThrow('entry point');
  });

  it('groups by a coalesced column', async () => {
    const { db, items } = await open();
    expect(
      await db
        .select({ label: coalesced(items.label) })
        .from(items)
        .groupBy(coalesced(items.label)),
    ).toEqual([{ label: 'none' }]);
  });
});
