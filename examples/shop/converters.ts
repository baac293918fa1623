import * as c from 'orm-converters';
import { Currency, Email, Money, OrderStatus } from './domain.js';

export const status = c.enumAsString(OrderStatus);

export const email = c.valueObject(Email, c.text({ maxLength: 254 }), {
  encode: (address) => address.toString(),
  decode: (text) => Email.parse(text),
});

export const money = c.valueObject(
  Money,
  c.object({ amount: c.decimal({ precision: 12, scale: 2 }), currency: c.enumAsString(Currency) }),
  { encode: ({ amount, currency }) => ({ amount, currency }), decode: (m) => new Money(m.amount, m.currency) },
);
