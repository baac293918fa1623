import type { Driver } from './driver.js';

// Registered, so that an adapter and the migration helpers may load different module formats.
export const LEND = Symbol.for('orm-converters.connection');

/** A driver's own connection, for the length of one helper. */
export interface Loan {
  /** It is `undefined` for a driver that we do not know. */
  readonly driver: Driver | undefined;
  readonly client: unknown;
  readonly giveBack?: () => unknown;
  /** Respells a SQLite default, where the ORM's schema diff expects that. */
  readonly spellDefault?: ((literal: string) => string) | undefined;
  /** Whether an entity declares this column as a native enum. */
  readonly declaresEnum?: ((table: string, column: string) => boolean) | undefined;
}

/**
 * An ORM's connection, as `connectionOf` hands it to the migration helpers.
 *
 * @example
 * const db: Connection = connectionOf(queryRunner);
 */
export interface Connection {
  readonly connectionOf: 'typeorm' | 'drizzle';
}

export function lending(orm: Connection['connectionOf'], lend: () => Loan | Promise<Loan>): Connection {
  return Object.assign({ connectionOf: orm }, { [LEND]: lend });
}
