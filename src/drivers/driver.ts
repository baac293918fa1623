import type { StorageKind } from '../core/converter.js';
import type { ColumnType, Dialect } from '../dialects/dialect.js';

/** Tells the result columns of one statement that belong to a converter. */
export interface IsConverted {
  (resultColumn: string): boolean;
  /** Tells those that are to stay the server's text, whatever their type. It is left out if there are none. */
  readonly isOwnType?: ((resultColumn: string) => boolean) | undefined;
}

/** What every driver carries unchanged. The statement casts all else to text, and gives each column a name of its own. */
export type Cell = string | number | null;

/** One connection, for the migration helpers. Each statement takes and selects only text. */
export interface PostgresSession {
  query(sql: string, values?: readonly string[]): Promise<Record<string, string | null>[]>;
  /** The driver's own BEGIN and COMMIT, where only that gives `query` a connection to itself. */
  readonly transaction?: (<Result>(work: () => Promise<Result>) => Promise<Result>) | undefined;
  /** Closes a connection that may still be in our transaction, where the application's next write would vanish. */
  discard?(): void;
}

/** The same on SQLite. It is synchronous, so no other statement of a shared connection lands between two of its own. */
export interface SqliteSession {
  /** Integers come back as bigints. */
  query(this: void, sql: string, values?: readonly unknown[]): Record<string, unknown>[];
  /** For a statement that is run many times. Each run tells how many rows it changed. */
  prepare(this: void, sql: string): (...values: unknown[]) => number;
  isInTransaction(this: void): boolean;
  /** Allows or forbids writing to `sqlite_master`, where the driver guards it. */
  unlockCatalogue(this: void, isUnlocked: boolean): void;
}

export type Session = PostgresSession | SqliteSession;

/** All that differs between the packages that talk to one database. `Client` is the driver's own connection or pool. */
export interface Driver<Client = unknown, Statement = unknown> {
  /** The package's name, for messages. */
  readonly name: string;
  readonly dialect: Dialect;
  /** Recognises a client that the application passes to a helper with no ORM around it. */
  isClient?(candidate: object): boolean;
  /** Respells a value that it cannot bind as it is. */
  bind?(this: void, value: unknown): unknown;
  /** Whether it may round or respell what it reads from a column of this type. */
  mayAlter?(type: ColumnType): boolean;
  /** Whether, under Drizzle, it binds and returns this kind of value as it is. Any other kind travels packed. */
  carries?(kind: StorageKind): boolean;
  /** Its rows only act as lists, so JSON does not keep them. */
  readonly hasListLikeRows?: boolean;
  /** Acts as `client` for one statement, in which converted columns come back exact and the others as usual. */
  exactClient?(client: Client, isConverted: IsConverted): Client;
  /** The same for a statement that the ORM has prepared. */
  exactStatement?(client: Client, statement: Statement, isConverted: IsConverted): Statement;
  /**
   * Runs one SELECT, on any connection. It is all that the audits need of a driver that has no `withSession`.
   * Parameters are `$1` and text on Postgres, and `?` on SQLite.
   */
  read?(client: Client, sql: string, values: readonly (string | number)[]): Promise<readonly (readonly Cell[])[]>;
  /** Runs `work` on one connection. Without it, the helpers that write refuse the driver. */
  withSession?<Result>(client: Client, work: (session: Session) => Promise<Result>): Promise<Result>;
}
