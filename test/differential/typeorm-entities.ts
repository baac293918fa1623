import * as c from 'orm-converters';
import { converted } from 'orm-converters/typeorm';
import * as orm from 'typeorm';
import type { TestDatabase } from '../support/database.js';
import type { Column, Entity, Relation } from './typeorm-schema.js';

const TYPES: Record<string, [converter: c.Converter<any>, postgres: string, sqlite: string]> = {
  int: [c.int(), 'integer', 'integer'],
  text: [c.text(), 'text', 'text'],
  uuid: [c.uuid(), 'uuid', 'varchar'],
  bool: [c.bool(), 'boolean', 'boolean'],
  float: [c.float(), 'double precision', 'real'],
  day: [c.dateOnly(), 'date', 'date'],
  time: [c.timestamp(), 'timestamptz', 'datetime'],
  json: [c.json(), 'jsonb', 'simple-json'],
  bytes: [c.bytes(), 'bytea', 'blob'],
};

const DECORATORS = {
  createDate: orm.CreateDateColumn,
  updateDate: orm.UpdateDateColumn,
  deleteDate: orm.DeleteDateColumn,
  version: orm.VersionColumn,
};

const classNamed = (name: string, Base: any = class {}): any => ({ [name]: class extends Base {} })[name];

/** New decorated classes for a schema, by name. */
export function classesFor(entities: Entity[], database: TestDatabase, withConverters: boolean) {
  const classes: Record<string, any> = {};

  function optionsOf({ type, converts, options }: Column): any {
    const [converter, postgres, sqlite] = TYPES[type]!;
    const all: any = { ...options, type: database.by({ postgres, sqlite }) };
    return converts && withConverters ? converted(converter, all) : all;
  }

  function addColumns(Class: any, columns: Column[]) {
    const inner: Record<string, Column[]> = {};
    for (const column of columns) {
      const [name, ...rest] = column.path.split('.') as [string];
      if (rest.length) (inner[name] ??= []).push({ ...column, path: rest.join('.') });
      else (column.role ? DECORATORS[column.role] : orm.Column)(optionsOf(column))(Class.prototype, name);
    }
    for (const [name, columns] of Object.entries(inner)) {
      const Embedded = classNamed(name);
      addColumns(Embedded, columns);
      orm.Column(() => Embedded)(Class.prototype, name);
    }
  }

  function addRelation(
    { prototype }: any,
    { name, kind, target, inverse, joins, hasId, options }: Relation,
    isTree: boolean,
  ) {
    if (!isTree) (orm[kind] as any)(() => classes[target], inverse, { ...options })(prototype, name);
    else (kind === 'ManyToOne' ? orm.TreeParent : orm.TreeChildren)({ ...options })(prototype, name);
    const named = Object.entries(joins ?? {}).map(([name, referencedColumnName]) => ({ name, referencedColumnName }));
    if (joins)
      (kind === 'ManyToMany' ? orm.JoinTable() : named.length ? orm.JoinColumn(named) : orm.JoinColumn())(
        prototype,
        name,
      );
    if (hasId) orm.RelationId(name)(prototype, `${name}Ref`);
  }

  for (const { name, keys, columns, relations, tree, viewOf, extends: base } of entities) {
    const Class = (classes[name] = classNamed(name, base && classes[base]));
    if (viewOf) {
      const expression = `select ${columns.map(({ path }) => `"${path}"`)} from "${viewOf}"`;
      orm.ViewEntity(name, { expression })(Class);
      for (const column of columns) orm.ViewColumn(optionsOf({ ...column, options: {} }))(Class.prototype, column.path);
    } else if (base) {
      orm.ChildEntity()(Class);
      addColumns(Class, columns.slice(-1));
    } else {
      const isTree = !!tree && tree !== 'adjacency-list';
      orm.Entity(name)(Class);
      if (isTree) orm.Tree(tree)(Class);
      if (entities.some((other) => other.extends === name))
        orm.TableInheritance({ column: { name: 'kind', type: 'text' } })(Class);
      addColumns(Class, [...keys, ...columns]);
      for (const relation of relations) addRelation(Class, relation, isTree);
    }
  }
  return classes;
}
