import * as c from 'orm-converters';
import { converted } from 'orm-converters/typeorm';
import { EntitySchema, In, Not } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, bytesOf, cents, Opaque } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { KEY_KINDS } from '../support/key-kinds.js';
import { openTypeorm } from '../support/typeorm.js';

const text = { type: 'text', nullable: true } as const;
const names = (rows: any[]) => rows.map(({ name }) => name).sort();

function blog(key: c.Converter<any>) {
  const columns = () => ({ id: converted(key, { primary: true }), name: text });
  const schema = (name: string, options: any) => new EntitySchema<any>({ name, columns: columns(), ...options });
  return [
    schema('author', {
      relations: {
        posts: { type: 'one-to-many', target: 'post', inverseSide: 'author', cascade: true },
        profile: { type: 'one-to-one', target: 'profile', inverseSide: 'author' },
      },
    }),
    schema('post', {
      relations: {
        author: { type: 'many-to-one', target: 'author', inverseSide: 'posts', orphanedRowAction: 'delete' },
        tags: { type: 'many-to-many', target: 'tag', inverseSide: 'posts', joinTable: { name: 'post_tag' } },
      },
    }),
    schema('tag', { relations: { posts: { type: 'many-to-many', target: 'post', inverseSide: 'tags' } } }),
    // Its foreign key is also a property.
    schema('profile', {
      columns: { ...columns(), authorId: converted(key, { nullable: true }) },
      relations: {
        author: { type: 'one-to-one', target: 'author', inverseSide: 'profile', joinColumn: { name: 'authorId' } },
      },
    }),
  ];
}

onEachDatabase((database) => {
  describe.each(KEY_KINDS)('keys that are %s', (_, key, id) => {
    const row = (n: number, rest = {}) => ({ id: id(n), name: `n${n}`, ...rest });

    async function open() {
      const dataSource = await openTypeorm(database, blog(key));
      const [authors, posts, tags, profiles] = ['author', 'post', 'tag', 'profile'].map((name) =>
        dataSource.getRepository<any>(name),
      );
      await tags!.save([row(1), row(2), row(3)]);
      await authors!.save([
        row(1, { posts: [row(1, { tags: [row(1), row(2)] }), row(2, { tags: [row(2)] })] }),
        row(2, { posts: [row(3)] }),
      ]);
      await profiles!.save(row(3, { author: row(1) }));
      return { dataSource, authors: authors!, posts: posts!, tags: tags!, profiles: profiles! };
    }

    // Through raw joins, which also shows that both sides are stored alike.
    const postAuthors = () =>
      database.column('select a.name from post p left join author a on a.id = p."authorId" order by p.name');
    const postTags = () =>
      database.column(
        `select p.name || t.name from post_tag j join post p on p.id = j."postId" join tag t on t.id = j."tagId" order by 1`,
      );
    const profileAuthors = () =>
      database.column('select a.name from profile p left join author a on a.id = p."authorId"');

    it.each(['join', 'query'] as const)('load every relation with the %s strategy', async (relationLoadStrategy) => {
      const { dataSource, authors, tags, profiles } = await open();
      expect([await postAuthors(), await postTags()]).toEqual([
        ['n1', 'n1', 'n2'],
        ['n1n1', 'n1n2', 'n2n2'],
      ]);
      const order = { name: 'ASC' } as const;
      const [first, second] = await authors.find({
        relations: { posts: { tags: true, author: true }, profile: true },
        order,
        relationLoadStrategy,
      });
      expect([first.id, names(first.posts), names(second.posts), second.profile]).toEqual([
        id(1),
        ['n1', 'n2'],
        ['n3'],
        null,
      ]);
      expect(first.profile).toEqual(row(3, { authorId: id(1) }));
      expect(names(first.posts.flatMap((post: any) => post.tags))).toEqual(['n1', 'n2', 'n2']);
      expect(second.posts[0].author).toEqual(row(2));
      expect(
        (await tags.find({ relations: { posts: true }, order, relationLoadStrategy })).map((tag) => names(tag.posts)),
      ).toEqual([['n1'], ['n1', 'n2'], []]);
      expect((await profiles.find({ relations: { author: true }, relationLoadStrategy }))[0].author).toEqual(row(1));
      expect(authors.metadata.primaryColumns[0]!.getEntityValue(first)).toEqual(id(1));

      dataSource.statements.length = 0;
      await authors.save([first, second]);
      await profiles.save(await profiles.find({ relations: { author: true } }));
      expect([dataSource.writes(), await dataSource.pendingChanges()]).toEqual([[], []]);
    });

    it('load relation ids, and paginate a join', async () => {
      const { authors, posts } = await open();
      const order = { name: 'ASC' } as const;
      expect(
        (await posts.find({ loadRelationIds: true, order })).map(({ author, tags }) => [author, new Set(tags)]),
      ).toEqual([
        [id(1), new Set([id(1), id(2)])],
        [id(1), new Set([id(2)])],
        [id(2), new Set()],
      ]);
      const mapped = await authors.find({ loadRelationIds: { disableMixedMap: true }, order });
      expect([mapped[0].profile, mapped[1].posts]).toEqual([{ id: id(3) }, [{ id: id(3) }]]);
      const page = await posts.find({ relations: { tags: true }, order, skip: 1, take: 1 });
      expect(page).toEqual([row(2, { tags: [row(2)] })]);
    });

    it('are filtered on, in every form', async () => {
      const { posts, profiles } = await open();
      for (const author of [{ id: id(2) }, { id: In([id(2)]) }, id(2), In([id(2)]), Not(id(1))]) {
        expect(names(await posts.findBy({ author }))).toEqual(['n3']);
        expect(names(await posts.createQueryBuilder('p').where({ author }).getMany())).toEqual(['n3']);
      }
      expect(names(await posts.findBy({ tags: { id: id(1) } }))).toEqual(['n1']);
      expect(names(await profiles.findBy({ authorId: id(1) }))).toEqual(['n3']);
      expect(await posts.preload({ id: id(2), name: 'new' })).toEqual({ id: id(2), name: 'new' });
    });

    it('tell an existing row from a fresh one, and come back as models', async () => {
      const { dataSource, tags } = await open();
      const events: unknown[] = [];
      dataSource.subscribers.push({ afterRemove: ({ entityId }) => void events.push(entityId) });
      await tags.save([row(1, { name: 'renamed' }), row(4)]);
      expect(await database.column('select name from tag order by name')).toEqual(['n2', 'n3', 'n4', 'renamed']);
      expect((await tags.insert(row(5))).identifiers).toStrictEqual([{ id: id(5) }]);
      expect([tags.getId(row(5)), tags.metadata.getEntityIdMap(row(5))]).toStrictEqual([id(5), { id: id(5) }]);
      await tags.remove(row(5));
      expect(events).toEqual([id(5)]);
    });

    it('move relations, edit junctions and remove orphans in save()', async () => {
      const { authors, posts, profiles } = await open();
      await posts.save(row(1, { author: row(2), tags: [row(2), row(3)] }));
      await posts.save(row(4, { author: id(1) }));
      expect([await postAuthors(), await postTags()]).toEqual([
        ['n2', 'n1', 'n2', 'n1'],
        ['n1n2', 'n1n3', 'n2n2'],
      ]);
      await authors.save(row(2, { posts: [row(1), row(5)] }));
      expect(await database.column('select name from post order by name')).toEqual(['n1', 'n2', 'n4', 'n5']);
      await authors.save(row(2, { profile: row(3) }));
      expect(await profileAuthors()).toEqual(['n2']);
      await profiles.save(row(3, { authorId: id(1) }));
      expect(await profileAuthors()).toEqual(['n1']);
      await posts.remove(row(1));
      expect(await postTags()).toEqual(['n2n2']);
    });

    it('move relations in insert() and update()', async () => {
      const { posts, profiles } = await open();
      await posts.insert(row(4, { author: { id: id(2) } }));
      await posts.update(id(1), { author: { id: id(2) } });
      await posts.update({ author: { id: id(1) } }, { author: id(2) });
      await profiles.update(id(3), { authorId: id(2) });
      expect([await postAuthors(), await profileAuthors()]).toEqual([['n2', 'n2', 'n2', 'n2'], ['n2']]);
    });

    it.each<[string, (n: number) => unknown]>([
      ['ids', id],
      ['entities', row],
    ])('work in the relation builder, given %s', async (_, ref) => {
      const { dataSource } = await open();
      const relation = (target: string, path: string, n: number) =>
        dataSource.createQueryBuilder().relation(target, path).of(ref(n));
      await relation('post', 'tags', 1).addAndRemove(ref(3), [ref(1)]);
      await relation('tag', 'posts', 2).remove(ref(2));
      expect(await postTags()).toEqual(['n1n2', 'n1n3']);
      await relation('author', 'posts', 1).remove(ref(1));
      await relation('author', 'posts', 2).add(ref(2));
      await relation('post', 'author', 3).set(ref(1));
      expect(await postAuthors()).toEqual([null, 'n2', 'n1']);
      expect(names(await relation('post', 'tags', 1).loadMany())).toEqual(['n2', 'n3']);
      expect(await relation('post', 'author', 3).loadOne()).toEqual(row(1));
      await relation('author', 'profile', 1).set(null);
      expect(await profileAuthors()).toEqual([null]);
    });

    it('delete one row when given alone', async () => {
      const { tags } = await open();
      await tags.save([4, 5, 6, 7, 8].map((n) => row(n)));
      await tags.delete(id(3));
      await tags.delete([id(4), id(5)]);
      await tags
        .createQueryBuilder()
        .delete()
        .whereInIds([id(6)])
        .execute();
      await tags.createQueryBuilder().delete().whereInIds(id(7)).execute();
      expect(await database.column('select name from tag order by name')).toEqual(['n1', 'n2', 'n8']);
      expect((await rejectionOf(() => tags.createQueryBuilder().delete().whereInIds([{}]).execute())).code).toBe(
        'MISSING_VALUE',
      );
    });
  });

  const [[, opaqueKey, opaqueId]] = KEY_KINDS as [(typeof KEY_KINDS)[0]];

  it('takes a key object for a whole condition', async () => {
    const tags = (await openTypeorm(database, blog(opaqueKey))).getRepository<any>('tag');
    await tags.save([1, 2].map((n) => ({ id: opaqueId(n), name: `n${n}` })));
    expect(names(await tags.findBy(opaqueId(1)))).toEqual(['n1']);
    await tags.createQueryBuilder().delete().where(opaqueId(1)).execute();
    expect(await database.column('select name from tag')).toEqual(['n2']);
  });

  it('saves, reloads and removes 1,100 rows at once', async () => {
    const columns = { id: converted(opaqueKey, { primary: true }), n: converted(cents, { default: 1 }) };
    const items = (await openTypeorm(database, [new EntitySchema({ name: 'item', columns })])).getRepository<any>(
      'item',
    );
    const make = (n?: number) => Array.from({ length: 1100 }, (_, index) => ({ id: opaqueId(index), n }));
    const rows = await items.save(make());
    expect(rows).toEqual(make(1));
    await items.save(rows);
    expect(await items.count()).toBe(1100);
    await items.remove(rows);
    expect(await items.count()).toBe(0);
  });

  it('handles composite keys, in part converted', async () => {
    const id = {
      a: converted(opaqueKey, { primary: true }),
      b: converted(cents, { primary: true }),
      z: { type: 'integer', primary: true } as const,
    };
    const parent = new EntitySchema<any>({
      name: 'parent',
      columns: { ...id, name: text },
      relations: { children: { type: 'one-to-many', target: 'child', inverseSide: 'parent' } },
    });
    const child = new EntitySchema<any>({
      name: 'child',
      columns: { id: { type: 'integer', primary: true } },
      relations: { parent: { type: 'many-to-one', target: 'parent', inverseSide: 'children' } },
    });
    const { manager } = await openTypeorm(database, [parent, child]);
    const key = (a: number, b: number, z: number) => ({ a: opaqueId(a), b, z });
    await manager.save(parent, { ...key(1, 1, 1), name: 'first' });
    await manager.save(
      parent,
      [key(1, 1, 1), key(2, 1, 1), key(1, 2, 1), key(1, 1, 2)].map((each, n) => ({ ...each, name: `n${n}` })),
    );
    await manager.save(child, { id: 1, parent: key(1, 2, 1) });
    await manager.save(child, { id: 1, parent: key(2, 1, 1) });
    expect(await database.rows('select "parentA" as a, "parentB" as b from child')).toEqual([{ a: 'id-2', b: 100 }]);
    for (const relationLoadStrategy of ['join', 'query'] as const) {
      const loaded = await manager.find(parent, {
        relations: { children: true },
        order: { name: 'ASC' },
        take: 9,
        relationLoadStrategy,
      });
      expect(loaded.map(({ children }) => children.length)).toEqual([0, 1, 0, 0]);
    }
    expect(manager.getId(parent, key(1, 2, 1))).toStrictEqual(key(1, 2, 1));
    expect(
      (await rejectionOf(() => manager.createQueryBuilder().delete().from(parent).whereInIds(opaqueId(1)).execute()))
        .code,
    ).toBe('MISSING_VALUE');
  });

  it('handles a primary key that is also a foreign key, lazy relations and @RelationId', async () => {
    const user = new EntitySchema<any>({ name: 'person', columns: { id: converted(opaqueKey, { primary: true }) } });
    const detail = new EntitySchema<any>({
      name: 'Detail',
      target: class Detail {},
      columns: { personId: converted(opaqueKey, { primary: true }), name: text },
      relations: {
        person: { type: 'one-to-one', target: 'person', joinColumn: { name: 'personId' } },
        friend: { type: 'many-to-one', target: 'person', lazy: true },
      },
      relationIds: { friendKey: { relationName: 'friend' } },
    });
    const dataSource = await openTypeorm(database, [user, detail]);
    const { manager } = dataSource;
    await manager.save(
      user,
      [1, 2].map((n) => ({ id: opaqueId(n) })),
    );
    await manager.save(detail, { person: { id: opaqueId(1) }, name: 'old' });
    await manager.save(detail, [
      { personId: opaqueId(1), name: 'a' },
      { person: { id: opaqueId(2) }, name: 'b' },
    ]);
    await manager.update(detail, opaqueId(1), { friend: { id: opaqueId(2) } });
    const [first, second] = await manager.find(detail, { order: { name: 'ASC' } });
    expect([first.personId, first.friendKey, await first.friend, second.personId]).toEqual([
      opaqueId(1),
      opaqueId(2),
      { id: opaqueId(2) },
      opaqueId(2),
    ]);
  });

  it.each<[string, c.Converter<any>, any, (stored: string) => unknown]>([
    ['increment', c.int(), 'increment', Number],
    ['64-bit increment', c.int64(), 'increment', BigInt],
    ['uuid', c.uuid(), 'uuid', String],
  ])('decodes a generated %s key', async (_, inner, generated, parse) => {
    const key = c.valueObject(Opaque<unknown>, inner, {
      encode: (id) => id.reveal(),
      decode: (value) => new Opaque(value),
    });
    const owner = new EntitySchema<any>({
      name: 'owner',
      columns: { id: converted(key, { primary: true, generated }), name: text, n: converted(cents, { default: 1 }) },
      relations: { pets: { type: 'one-to-many', target: 'pet', inverseSide: 'owner', cascade: true } },
    });
    const pet = new EntitySchema<any>({
      name: 'pet',
      columns: { id: converted(key, { primary: true, generated }) },
      relations: { owner: { type: 'many-to-one', target: 'owner', inverseSide: 'pets' } },
    });
    const dataSource = await openTypeorm(database, [owner, pet]);
    if (parse === BigInt) {
      await database.exec(
        database.by({
          postgres: `select setval('owner_id_seq', ${BIG})`,
          sqlite: `insert into sqlite_sequence values ('owner', ${BIG})`,
        }),
      );
    }
    const saved = await dataSource.manager.save<any>(
      owner as any,
      ['a', 'b', 'c'].map((name) => ({ name, pets: [{}] })),
    );
    const { identifiers } = await dataSource.manager.insert(owner, { name: 'd' });
    const stored = await database.texts('owner', 'id', 'name');
    expect([...saved, ...identifiers].map(({ id }) => id)).toEqual(stored.map((value) => new Opaque(parse(value))));
    expect(await database.column('select o.name from pet p join owner o on o.id = p."ownerId" order by 1')).toEqual([
      'a',
      'b',
      'c',
    ]);
    expect(await dataSource.pendingChanges()).toEqual([]);
  });

  it('finds an existing row by a key that is spelled differently', async () => {
    const tags = (
      await openTypeorm(database, blog(c.normalized(c.text(), (code) => code.toUpperCase())))
    ).getRepository<any>('tag');
    await tags.save({ id: 'ph', name: 'old' });
    await tags.save({ id: 'ph', name: 'new' });
    expect(await database.rows('select * from tag')).toEqual([{ id: 'PH', name: 'new' }]);
  });

  it('refuses keys that cannot work', async () => {
    expect((await rejectionOf(() => openTypeorm(database, blog(c.json())))).code).toBe('INVALID_DEFINITION');
    const classless = c.converter(c.bytes(), {
      encode: (id: Opaque<Uint8Array>) => id.reveal(),
      decode: (value) => new Opaque(value),
    });
    const { manager } = await openTypeorm(database, blog(classless));
    expect((await rejectionOf(() => manager.save('tag', { id: new Opaque(bytesOf(1)) }))).message).toContain(
      'valueObject',
    );
  });
});
