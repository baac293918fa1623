import * as c from 'orm-converters';
import { NAMES, Status } from './order.js';

class Email {
  constructor(address) {
    this.address = address;
  }
}

/** For each column: our converter, and the functions that an application would write, with no checks. */
export const COLUMNS = {
  status: [c.enumAsString(Status), (member) => NAMES[member], (name) => Status[name]],
  contact: [
    c.valueObject(Email, c.text(), { encode: (email) => email.address, decode: (text) => new Email(text) }),
    (email) => email.address,
    (text) => new Email(text),
  ],
  active: [c.boolAsString({ true: 'Y', false: 'N' }), (flag) => (flag ? 'Y' : 'N'), (text) => text === 'Y'],
  placed: [c.dateAsString(), (date) => date.toISOString(), (text) => new Date(text)],
  settings: [c.json(), (value) => JSON.stringify(value), (raw) => (typeof raw === 'string' ? JSON.parse(raw) : raw)],
  tags: [c.delimited(c.text(), { separator: ';' }), (tags) => tags.join(';'), (text) => text.split(';')],
};

export function someRows(count) {
  return Array.from({ length: count }, (_, id) => ({
    id,
    status: id % 3,
    contact: new Email(`user${id}@example.com`),
    active: id % 2 === 0,
    placed: new Date(Date.UTC(2024, 0, 1) + id * 61_001),
    settings: { theme: 'dark', size: id, panels: ['left', 'top'] },
    tags: ['red', 'green', `tag${id % 50}`],
  }));
}
