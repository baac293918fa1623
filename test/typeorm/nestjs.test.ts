import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { getRepositoryToken, TypeOrmModule } from '@nestjs/typeorm';
import { ConvertedColumn, withConverters } from 'orm-converters/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { Email, email, Status, status } from '../support/domain.js';
import { dataSourceOptions } from '../support/typeorm.js';

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id!: number;
  @ConvertedColumn(status) status!: Status;
  @Column({ type: Email as never }) contact!: Email;
}

onEachDatabase((database) => {
  it('works in NestJS through dataSourceFactory', async () => {
    const root = TypeOrmModule.forRootAsync({
      useFactory: () => ({
        ...dataSourceOptions(database),
        autoLoadEntities: true,
        synchronize: true,
        retryAttempts: 0,
      }),
      dataSourceFactory: async (options) =>
        withConverters(new DataSource(options!), { conventions: [email] }).initialize(),
    });
    @Module({ imports: [root, TypeOrmModule.forFeature([Order])] })
    class AppModule {}

    const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
    database.afterTest(() => app.close());
    const orders = app.get(getRepositoryToken(Order));
    await orders.save({ status: Status.Paid, contact: Email.parse('a@b') });
    expect(await database.rows('select * from orders')).toEqual([{ id: 1, status: 'Paid', contact: 'a@b' }]);
    expect(await orders.findBy({ status: Status.Paid })).toEqual([
      { id: 1, status: Status.Paid, contact: Email.parse('a@b') },
    ]);
  });
});
