import { paginate } from 'nestjs-paginate';
import * as c from 'orm-converters';
import { converted } from 'orm-converters/typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../../support/database.js';
import { cents, Status, status } from '../../support/domain.js';
import { openItems } from '../../support/typeorm.js';

onEachDatabase((database) => {
  it('filters with nestjs-paginate as on plain columns', async () => {
    const at = database.by({ postgres: 'timestamptz', sqlite: 'datetime' });
    const converters = { status, open: c.boolAsString({ true: 'Y', false: 'N' }), price: cents, at: c.timestamp() };
    const columns = Object.fromEntries(
      Object.entries(converters).map(([name, converter]) => [
        name,
        converted<any>(converter, name === 'at' ? { type: at as any } : {}),
      ]),
    );
    const { items } = await openItems(database, columns, { parameters: 'models' });
    const states = [Status.Pending, Status.Paid, Status.InTransit];
    await items.insert(
      states.map((status, id) => ({
        id,
        status,
        open: id !== 1,
        price: 5 * 100 ** id,
        at: new Date(Date.UTC(2025, 0, id + 1)),
      })),
    );

    const ids = async (filter: object, where?: object) => {
      const config: any = {
        sortableColumns: ['id'],
        where,
        filterableColumns: { status: true, open: true, price: true, at: true },
      };
      return (await paginate({ path: '', filter } as any, items, config)).data.map(({ id }) => id);
    };
    expect(await ids({ status: '1' })).toEqual([1]);
    expect(await ids({ status: '$not:$eq:1' })).toEqual([0, 2]);
    expect(await ids({ status: '$in:0,2' })).toEqual([0, 2]);
    expect(await ids({ status: '$gte:1', open: 'true' })).toEqual([2]);
    expect(await ids({ price: '$btw:5,500' })).toEqual([0, 1]);
    expect(await ids({ at: '$gt:2025-01-02T00:00:00.000Z' })).toEqual([2]);
    expect(await ids({}, { status: Status.Paid, price: 500 })).toEqual([1]);
    await expect(ids({ status: 'Paid' })).rejects.toMatchObject({ code: 'WRONG_TYPE', column: 'status' });
  });
});
