import { ConvertedColumn } from 'orm-converters/typeorm';
import { Column, Entity, Tree, TreeChildren, TreeParent } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { KEY_KINDS } from '../support/key-kinds.js';
import { openTypeorm } from '../support/typeorm.js';

const outline = ({ name, children }: any): string =>
  children.length ? `${name}(${children.map(outline).sort()})` : name;
const names = (rows: any[]) =>
  rows
    .map(({ name }) => name)
    .sort()
    .join('');

onEachDatabase((database) => {
  describe.each(['closure-table', 'materialized-path', 'nested-set'] as const)('a %s tree', (kind) => {
    it.each(KEY_KINDS)('is built, read and rearranged with keys that are %s', async (_, key, id) => {
      @Entity('node')
      @Tree(kind)
      class TreeNode {
        @ConvertedColumn(key, { primary: true }) id: any;
        @Column('text') name!: string;
        @TreeParent() parent?: TreeNode;
        @TreeChildren({ cascade: true }) children?: TreeNode[];
      }
      const dataSource = await openTypeorm(database, [TreeNode]);
      const tree = dataSource.getTreeRepository(TreeNode);
      const node = (n: number, rest = {}) => Object.assign(new TreeNode(), { id: id(n), name: `${n}`, ...rest });

      await tree.save(node(1));
      for (const [n, parent] of [
        [2, 1],
        [3, 1],
        [4, 2],
      ] as const)
        await tree.save(node(n, { parent: node(parent) }));
      expect((await tree.findTrees()).map(outline)).toEqual(['1(2(4),3)']);
      expect([names(await tree.findDescendants(node(2))), names(await tree.findAncestors(node(4)))]).toEqual([
        '24',
        '124',
      ]);

      await tree.save(node(2, { parent: node(3) }));
      expect((await tree.findTrees()).map(outline)).toEqual(['1(3(2(4)))']);
      expect(await tree.countDescendants(node(3))).toBe(3);
      expect((await tree.findAncestorsTree(node(4))).parent?.parent?.id).toEqual(id(3));
      expect(await dataSource.pendingChanges()).toEqual([]);
    });
  });
});
