import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { converted } from 'orm-converters/typeorm';
import { inspect } from 'node:util';
import { EntityNotFoundError, In, JsonContains } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { rejectionOf } from '../support/failure.js';
import { newRing } from '../support/keys.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

onEachDatabase((database) => {
  it('keeps a plaintext out of EntityNotFoundError, and other criteria in', async () => {
    const dataSource = await openTypeorm(database, [
      entity('person', { ssn: converted(encrypted(c.text(), { keyring: newRing, deterministic: true })) }),
      entity('pet', {}, { relations: { owner: { type: 'many-to-one', target: 'person' } } }),
    ]);
    const [people, pets, ssn] = [
      dataSource.getRepository<any>('person'),
      dataSource.getRepository<any>('pet'),
      '078-05-1120',
    ];
    for (const find of [
      () => people.findOneByOrFail({ ssn }),
      () => people.findOneOrFail({ where: [{ ssn: In([ssn]) }] }),
      () => pets.findOneByOrFail({ owner: { ssn } }),
      () => dataSource.transaction((manager) => manager.findOneByOrFail<any>('person', { ssn })),
      () => people.createQueryBuilder('p').where({ ssn }).setParameter('unused', ssn).getOneOrFail(),
    ]) {
      const error = await find().catch((error) => error);
      expect(error).toBeInstanceOf(EntityNotFoundError);
      expect(inspect(error, { depth: null })).not.toContain('078-05');
    }
    await expect(pets.findOneByOrFail({ id: 42 })).rejects.toThrow('42');
  });

  it('keeps it out of the refusal of a filter', async () => {
    const secret = encrypted(c.text(), { keyring: newRing, deterministic: true });
    const { items } = await openItems(database, {
      ssn: converted(secret),
      person: converted(c.object({ ssn: secret })),
    });
    const ssn: any = '078-05-1120';
    for (const find of [
      () => items.findBy({ ssn: In(ssn) }),
      () => items.findBy({ person: JsonContains({ ssn }) }),
      () => items.createQueryBuilder('i').where('i.person = :ssn', { ssn }).getMany(),
    ]) {
      expect(inspect(await rejectionOf(find), { showHidden: true })).not.toContain('078-05');
    }
  });
});
