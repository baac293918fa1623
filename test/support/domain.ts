import * as c from 'orm-converters';
import { expect } from 'vitest';

export enum Status {
  Pending,
  Paid,
  InTransit,
}

export enum Currency {
  PHP,
  EUR,
}

export enum Access {
  None = 0,
  Read = 1,
  Write = 2,
  Admin = 8,
}

/** The hardest kind of value object for an ORM: it has no public field, `equals`, `toString` or `toJSON`. */
export class Opaque<T = string> {
  readonly #value: T;
  constructor(value: T) {
    this.#value = value;
  }
  reveal() {
    return this.#value;
  }
}

export class Email extends Opaque {
  static parse(text: string) {
    if (!text.includes('@')) throw new Error('An address needs an @');
    return new Email(text);
  }
}

export class Money extends Opaque<{ amount: string; currency: Currency }> {}

// Without this, toEqual would find any two of them equal.
expect.addEqualityTesters([
  function (a, b, testers) {
    if (!(a instanceof Opaque) && !(b instanceof Opaque)) return undefined;
    return a?.constructor === b?.constructor && this.equals(a.reveal(), b.reveal(), testers);
  },
]);

export const php = (amount: string) => new Money({ amount, currency: Currency.PHP });

export const status = c.enumAsString(Status);
export const price = c.decimal({ precision: 12, scale: 2 });
export const email = c.valueObject(Email, c.text({ maxLength: 254 }), {
  encode: (address) => address.reveal(),
  decode: (text) => Email.parse(text),
});
export const money = c.valueObject(Money, c.object({ amount: price, currency: c.enumAsString(Currency) }), {
  encode: (model) => model.reveal(),
  decode: ({ amount, currency }) => new Money({ amount, currency }),
});

/** Stores 7 as 700, so that converting twice or not at all shows. */
export const cents = c.converter(c.int(), { encode: (n: number) => n * 100, decode: (n) => n / 100 });

export const BIG = 9007199254740993n;
export const bytesOf = (...values: number[]) => Uint8Array.from(values);
