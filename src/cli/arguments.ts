import { parseArgs } from 'node:util';

export const HELP = `Usage: orm-converters <command> <module> [options]

Commands:
  audit      Check each converted column against the database. It only reads.
  rewrite    Bring outdated rows to today's format and key, while the application runs.

<module> is a JavaScript or TypeScript file that exports a TypeORM DataSource,
or a Drizzle db and its tables.

Options:
  --table <name>        Only this table, or schema.table. Repeat it, or separate names by commas.
  --json                Print the result as JSON.
  --batch-size <rows>   Rows to read or write at a time. The default is 2000.
  --pause <ms>          Wait this long between batches.
  --dry-run             For rewrite: count the rows that would change, and write nothing.
  --lock-timeout <ms>   For rewrite: give a column up once a write has waited this long.
  -h, --help            Print this text.

Ctrl-C stops after the current batch. Run the command again to carry on.

Exit status: 0 all is well, 1 problems in the database, 2 a wrong call, 130 stopped.`;

/** A fault of the command line, or of the module that it names. */
export class WrongCall extends Error {}

export interface Call {
  readonly command: 'audit' | 'rewrite';
  readonly module: string;
  readonly tables: readonly string[] | undefined;
  readonly isJson: boolean;
  readonly dryRun: boolean;
  readonly batchSize: number | undefined;
  readonly pause: number | undefined;
  readonly lockTimeout: number | undefined;
}

const OPTIONS = {
  table: { type: 'string', multiple: true },
  json: { type: 'boolean' },
  'batch-size': { type: 'string' },
  pause: { type: 'string' },
  'dry-run': { type: 'boolean' },
  'lock-timeout': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

export function parseCall(args: string[]): Call | 'help' {
  const { values, positionals } = parsed(args);
  if (values.help) return 'help';
  const [command, module, extra] = positionals;
  if (command !== 'audit' && command !== 'rewrite') {
    throw wrong(
      `Found ${command === undefined ? 'no command' : `the command "${command}"`}, expected audit or rewrite.`,
    );
  }
  if (module === undefined)
    throw wrong('Found no module, expected the file that exports your DataSource or Drizzle db.');
  if (extra !== undefined) throw wrong(`Found the extra argument "${extra}", expected one module.`);
  const whole = (name: 'batch-size' | 'pause' | 'lock-timeout'): number | undefined => {
    const text = values[name];
    if (text === undefined || /^\d{1,9}$/.test(text)) return text === undefined ? undefined : Number(text);
    throw wrong(`Found "${text}" for --${name}, expected a whole number.`);
  };
  return {
    command,
    module,
    tables: values.table?.flatMap((names) => names.split(',')),
    isJson: !!values.json,
    dryRun: !!values['dry-run'],
    batchSize: whole('batch-size'),
    pause: whole('pause'),
    lockTimeout: whole('lock-timeout'),
  };
}

function parsed(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw wrong(`${(error as Error).message.split(/\.\s/)[0]}.`);
  }
}

function wrong(problem: string): WrongCall {
  return new WrongCall(`${problem} See "orm-converters --help".`);
}
