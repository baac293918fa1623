import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createProject } from '../support/project.js';

const WRONG_DEFAULTS = `import { converted, ConvertedColumn, ConvertedColumns } from 'orm-converters/typeorm';
import * as c from 'orm-converters';
import { Status, status } from './shared.js';
export class Order {
  @ConvertedColumn(status, { default: 'Paid' }) status!: Status;
  @ConvertedColumn(c.int64(), { nullable: true, default: 0 }) count!: bigint;
  @ConvertedColumn(status, { array: true, default: ['Paid'] }) history!: Status[];
  @ConvertedColumns(c.object({ n: c.int() }), { default: { n: '1' } }) parts!: { n: number };
}
converted(status, { default: 'Paid' });
`;

it.each(['module', 'commonjs'])(
  'gives an application of type %s exact types, and one line for a wrong default',
  async (type) => {
    const compilerOptions = {
      strict: true,
      skipLibCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      outDir: 'out',
      module: 'nodenext',
      types: ['node'],
      experimentalDecorators: true,
    };
    const project = createProject({
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'wrong.ts': WRONG_DEFAULTS,
    });
    cpSync('test/types/cases', project.folder, { recursive: true });
    const { output } = await project.tsc();
    expect(
      output
        .replace(/,\d+\): error TS2322/g, ')')
        .trim()
        .split('\n'),
    ).toEqual([
      `wrong.ts(5): Type 'string' is not assignable to type 'Status | (() => string) | null | undefined'.`,
      `wrong.ts(6): Type 'number' is not assignable to type 'bigint | (() => string) | null | undefined'.`,
      `wrong.ts(7): Type 'string' is not assignable to type 'Status | null'.`,
      `wrong.ts(8): Type 'string' is not assignable to type 'number'.`,
      `wrong.ts(10): Type 'string' is not assignable to type 'Status | (() => string) | null | undefined'.`,
    ]);
  },
);
