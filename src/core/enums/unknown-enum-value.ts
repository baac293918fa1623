// Registered, so that the ESM and CommonJS copies recognise each other's instances.
const BRAND = Symbol.for('orm-converters.unknown-enum-value');

/**
 * A stored member that this release does not know. Only `unknown: 'preserve'` makes one, and writes it back unchanged.
 *
 * @example
 * const status = c.enumAsString(['draft', 'live'], { unknown: 'preserve' }).decode('archived');
 * if (status instanceof c.UnknownEnumValue) console.log(status.stored); // archived
 */
export class UnknownEnumValue<Stored extends string | number = string | number> {
  readonly stored: Stored;

  constructor(stored: Stored) {
    this.stored = stored;
    Object.freeze(Object.defineProperty(this, BRAND, { value: true }));
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  toString(): string {
    return String(this.stored);
  }

  toJSON(): Stored {
    return this.stored;
  }
}
