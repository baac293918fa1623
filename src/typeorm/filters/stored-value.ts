// Registered, so that `toDatabase` works from the other module format.
const BRAND = Symbol.for('orm-converters.typeorm.stored-value');

/** A parameter that is known to be a stored value, where it could be taken for a model. */
export class StoredValue {
  readonly [BRAND] = true;

  constructor(readonly value: unknown) {}

  static [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  /** For code that prints it, or hands it to `pg` itself. */
  toString(): string {
    return String(this.value);
  }

  toJSON(): unknown {
    return this.value;
  }

  toPostgres(): unknown {
    return this.value;
  }
}

/** How the names of the parameters begin that we bind ourselves. They hold stored values too. */
export const STORED_PARAMETER = 'orm_stored_';

interface HasParameters {
  /** TypeORM's count of the parameters that it has named. */
  parameterIndex: number;
  hasParameter(name: string): boolean;
  setParameter(name: string, value: unknown): unknown;
}

/** Adds a stored value to a builder's parameters, and returns its placeholder. */
export function bindStored(given: object, value: unknown): string {
  const builder = given as HasParameters;
  let name: string;
  do name = STORED_PARAMETER + builder.parameterIndex++;
  while (builder.hasParameter(name));
  builder.setParameter(name, value);
  return `:${name}`;
}
