export enum OrderStatus {
  Pending,
  Paid,
  Shipped,
}

export enum Currency {
  PHP = 'PHP',
  EUR = 'EUR',
}

export class Email {
  readonly #address: string;

  private constructor(address: string) {
    this.#address = address;
  }

  static parse(text: string): Email {
    if (!text.includes('@')) throw new Error('An e-mail address needs an @');
    return new Email(text);
  }

  toString(): string {
    return this.#address;
  }

  // JSON.stringify cannot see a #private field.
  toJSON(): string {
    return this.#address;
  }
}

export class Money {
  constructor(
    readonly amount: string,
    readonly currency: Currency,
  ) {}

  toString(): string {
    return `${this.amount} ${this.currency}`;
  }
}
