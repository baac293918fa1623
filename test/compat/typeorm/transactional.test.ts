import { converted, withConverters } from 'orm-converters/typeorm';
import { DataSource, Not } from 'typeorm';
import * as transactional from 'typeorm-transactional';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../../support/database.js';
import { cents, Status, status } from '../../support/domain.js';
import { dataSourceOptions, entity } from '../../support/typeorm.js';

const { addTransactionalDataSource, runInTransaction } = transactional;
transactional.initializeTransactionalContext({ storageDriver: transactional.StorageDriver.ASYNC_LOCAL_STORAGE });

const ORDERS: [string, (dataSource: DataSource) => Promise<unknown>][] = [
  ['after withConverters', (dataSource) => addTransactionalDataSource(withConverters(dataSource)).initialize()],
  ['before withConverters', (dataSource) => withConverters(addTransactionalDataSource(dataSource)).initialize()],
  ['after initialize', async (dataSource) => addTransactionalDataSource(await withConverters(dataSource).initialize())],
];

onEachDatabase((database) => {
  it.each(ORDERS)('works with typeorm-transactional %s', async (_, start) => {
    const item = entity('item', { status: converted(status), price: converted(cents, { default: 500 }) });
    const dataSource = new DataSource({ ...dataSourceOptions(database), entities: [item], synchronize: true });
    database.afterTest(() => (transactional.deleteDataSourceByName('default'), dataSource.destroy()));
    await start(dataSource);
    const items = dataSource.getRepository(item);

    const saved = await runInTransaction(() =>
      items.save([Status.Pending, Status.Paid].map((status, id) => ({ id, status }))),
    );
    expect(saved.map(({ price }) => price)).toEqual([500, 500]);
    await items.save(saved);
    expect(await database.texts('item', 'price')).toEqual(['50000', '50000']);

    const undone = runInTransaction(async () => {
      await dataSource.createQueryBuilder().update(item).set({ price: 1 }).where({ status: Status.Paid }).execute();
      expect(await items.countBy({ price: 1 })).toBe(1);
      throw new Error('undo');
    });
    await expect(undone).rejects.toThrow('undo');
    expect(await database.texts('item', 'price')).toEqual(['50000', '50000']);

    await items.delete({ status: Not(Status.Paid) });
    expect(await database.texts('item', 'status')).toEqual(['Paid']);
  });
});
