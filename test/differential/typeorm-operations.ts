import { Brackets, NotBrackets, type DataSource } from 'typeorm';
import type { Step } from './compare.js';
import { inputsFor } from './typeorm-inputs.js';
import type { Entity } from './typeorm-schema.js';

export function contextFor(dataSource: DataSource, entities: Entity[], entity: Entity, step: Step) {
  const draw = inputsFor(entities, step);
  const { note, random } = step;
  const repo: any = dataSource.getRepository(note(entity.name));
  const id = () => note(draw.id(entity));
  return {
    ...{ ...step, draw, entity, repo, id, dataSource },
    /** A lone key may stand without its name. */
    bareId: () => (entity.keys.length === 1 && random.chance() ? id().id : id()),
    row: (depth?: number) => note(draw.row(entity, depth)),
    changes: () => note(draw.changes(entity)),
    where: () => note(draw.where(entity)),
    load: (options = {}) => repo.findOneOrFail({ where: id(), withDeleted: true, ...note(options) }),
    builder: () => repo.createQueryBuilder('e'),
    trees: (): any => dataSource.getTreeRepository(entity.name),
  };
}

type Context = ReturnType<typeof contextFor>;
type Operation = [appliesTo: (entity: Entity) => unknown, run: (context: Context) => unknown];

const compared = (a: any, b: any) => Number(a > b) - Number(a < b);
const byKey = (a: any, b: any) => compared(a.tenantId, b.tenantId) || compared(a.id, b.id);
const any = () => true;
const table = ({ viewOf }: Entity) => !viewOf;
// Only save() keeps a tree's own columns in order.
const flat = ({ viewOf, tree }: Entity) => !viewOf && !tree;
const soft = ({ columns }: Entity) => columns.some(({ role }) => role === 'deleteDate');
const tree = ({ tree }: Entity) => tree && tree !== 'adjacency-list';
const lazy = ({ relations }: Entity) => relations.some(({ options }) => options.lazy);

const find = (relationLoadStrategy: string): Operation => [
  any,
  ({ repo, draw, entity, note, random }) => {
    const paging = random.chance() && { skip: random.int(0, 1), take: random.int(1, 4) };
    const filter = random.chance() && { where: draw.where(entity) };
    const options = { relations: draw.relations(entity), order: draw.order(entity), withDeleted: random.chance() };
    return repo.findAndCount(note({ ...options, ...filter, ...paging, relationLoadStrategy }));
  },
];

export const OPERATIONS: Record<string, Operation> = {
  save: [table, ({ repo, row }) => repo.save([row(), row()])],
  'save an instance': [table, ({ repo, row }) => repo.save(repo.create(row()))],
  'save unchanged': [
    table,
    async ({ repo, load, draw, entity }) => repo.save(await load({ relations: draw.relations(entity) })),
  ],
  'save changes': [table, async ({ repo, load, changes }) => repo.save(repo.merge(await load(), changes()))],
  'save links': [flat, ({ repo, id, note, draw, entity }) => repo.save(note({ ...id(), ...draw.links(entity, 1) }))],
  preload: [table, ({ repo, id, changes }) => repo.preload({ ...id(), ...changes() })],
  // The row goes again, since its random key would change the order of later results.
  'generate a UUID': [
    (entity) => flat(entity) && entity.keys[0]!.options.generated === 'uuid',
    async ({ repo, changes }) => {
      const saved = await repo.save(changes());
      return [saved, await repo.findOneBy({ id: saved.id }), await repo.delete(saved.id)];
    },
  ],
  // In key order: on SQLite, plain TypeORM pairs the rows that it reads back with the entities by position.
  insert: [flat, ({ repo, row, random }) => repo.insert(random.chance() ? row(0) : [row(0), row(0)].sort(byKey))],
  upsert: [
    flat,
    ({ repo, id, changes, entity }) =>
      repo.upsert(
        { ...id(), ...changes() },
        entity.keys.map(({ path }) => path),
      ),
  ],
  'insert or ignore': [
    flat,
    ({ builder, row, id }) =>
      builder()
        .insert()
        .values({ ...row(0), ...id() })
        .orIgnore()
        .execute(),
  ],
  update: [
    table,
    ({ repo, bareId, where, changes, random }) => repo.update(random.chance() ? bareId() : where(), changes()),
  ],
  'update with SQL': [
    table,
    ({ builder, where }) =>
      builder()
        .update()
        .set({ n: () => '"n" + 1' })
        .where(where())
        .execute(),
  ],
  delete: [flat, ({ repo, bareId, random }) => repo.delete(random.chance() ? bareId() : [bareId()])],
  'delete where': [flat, ({ builder, where, id }) => builder().delete().where(where()).andWhere(id()).execute()],
  remove: [table, async ({ repo, load }) => repo.remove(await load())],
  softDelete: [soft, ({ repo, bareId }) => repo.softDelete(bareId())],
  restore: [soft, ({ repo, where }) => repo.restore(where())],
  'softRemove and recover': [soft, async ({ repo, load }) => repo.recover(await repo.softRemove(await load()))],
  increment: [table, ({ repo, id, random }) => repo[random.pick(['increment', 'decrement'])](id(), 'n', 2)],

  'find by joins': find('join'),
  'find by queries': find('query'),
  findBy: [
    any,
    async ({ repo, where }) => [await repo.findBy(where()), await repo.countBy(where()), await repo.existsBy(where())],
  ],
  'find some columns': [table, ({ repo, draw, entity, note }) => repo.find(note({ select: draw.select(entity) }))],
  'find relation ids': [table, ({ repo }) => repo.find({ loadRelationIds: true })],
  'find by a relation': [
    table,
    ({ repo, draw, entity, note, random }) => {
      const { name, target } = random.pick(entity.relations);
      return repo.findBy(note({ [name]: draw.filter(draw.named(target)) }));
    },
  ],
  'read a view': [({ viewOf }) => viewOf, ({ repo, where }) => repo.findBy(where())],
  'load lazily': [
    lazy,
    async ({ load, entity }) => (await load())[entity.relations.find(({ options }) => options.lazy)!.name],
  ],
  aggregate: [table, async ({ repo, where }) => [await repo.sum('n', where()), await repo.average('n', where())]],
  extreme: [table, async ({ repo, where }) => [await repo.minimum('n', where()), await repo.maximum('n', where())]],

  'string conditions': [
    any,
    ({ builder }) =>
      builder()
        .where('e.n > :n', { n: 2 })
        .orWhere('e.label IN (:...labels)', { labels: ['', 'k5'] })
        .getMany(),
  ],
  brackets: [
    table,
    ({ builder, where }) =>
      builder()
        .where(new Brackets((inner) => inner.where(where()).orWhere(where())))
        .andWhere(new NotBrackets((inner) => inner.where(where())))
        .getManyAndCount(),
  ],
  subquery: [
    table,
    ({ builder, entity, where }) => {
      const outer = builder();
      const inner = outer.subQuery().select('s.n').from(entity.name, 's').where(where());
      return outer.where(`e.n IN ${inner.getQuery()}`).orWhere(where()).getMany();
    },
  ],
  join: [
    table,
    ({ builder, entity, note, random }) =>
      builder()
        .leftJoinAndSelect(note(`e.${random.pick(entity.relations).name}`), 'r')
        .orderBy('e.id')
        .take(3)
        .getMany(),
  ],
  'group by': [
    any,
    ({ builder }) =>
      builder()
        .select('e.label', 'label')
        .addSelect('MAX(e.n)', 'top')
        .groupBy('e.label')
        .orderBy('e.label')
        .getRawMany(),
  ],
  whereInIds: [table, ({ builder, bareId }) => builder().whereInIds([bareId(), bareId()]).getMany()],
  'whereInIds, partial': [
    ({ keys }) => keys.length > 1,
    ({ builder, id }) =>
      builder()
        .whereInIds([{ id: id().id }, id()])
        .getMany(),
  ],
  'relation builder': [
    flat,
    async ({ builder, entity, bareId, draw, note, random }) => {
      const { name, kind, target } = random.pick(entity.relations);
      const [relation, other] = [builder().relation(note(name)).of(bareId()), note(draw.id(draw.named(target)))];
      await relation[kind.endsWith('One') ? 'set' : note(random.pick(['add', 'remove']))](other);
      return relation.loadMany();
    },
  ],

  findTrees: [tree, async ({ trees }) => [await trees().findRoots(), await trees().findTrees()]],
  'walk a tree': [
    tree,
    async ({ trees, load }) => {
      const results = [];
      for (const side of ['Ancestors', 'Descendants'])
        for (const method of [`find${side}`, `find${side}Tree`, `count${side}`])
          results.push(await trees()[method](await load()));
      return results;
    },
  ],
  'move a node': [
    (entity) => entity.tree,
    async ({ repo, note, random }) => {
      // A leaf cannot become its own ancestor.
      const all = await repo.find({ relations: { children: true }, order: { id: 'ASC' }, withDeleted: true });
      const leaf: any = random.pick(all.filter(({ children }: any) => !children.length));
      return repo.save(note(Object.assign(leaf, { parent: random.pick(all.filter((node: any) => node !== leaf)) })));
    },
  ],
  transaction: [
    table,
    async ({ dataSource, entity, row, where, changes, note, random }) => {
      const seen: unknown[] = [];
      const rollBack = note(random.chance()) && new Error('Roll back');
      const work = dataSource.transaction(async (manager) => {
        seen.push(await manager.save(entity.name, row()), await manager.update(entity.name, where(), changes()));
        seen.push(await manager.findBy(entity.name, where()));
        if (rollBack) throw rollBack;
      });
      return work.then(
        () => seen,
        (error) => (error === rollBack ? seen : Promise.reject(error)),
      );
    },
  ],
};
