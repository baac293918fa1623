import * as c from 'orm-converters';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the two types are identical. */
export function same<A, B>(proof: Same<A, B>) {
  return proof;
}

export enum Status {
  Pending,
  Paid,
}

/** TypeScript finds the union of all members not quite identical to the enum, though each is assignable to the other. */
export type Member = (typeof Status)[keyof typeof Status];

export class Email {
  private constructor(private readonly text: string) {}
  static parse(text: string) {
    return new Email(text);
  }
}

export const status = c.enumAsString(Status);
export const email = c.valueObject(Email, c.text(), {
  encode: (model) => String(model),
  decode: (text) => Email.parse(text),
});
export const line = c.object({
  id: c.int64(),
  at: c.timestamp(),
  note: c.optional(c.text()),
  state: c.nullable(status),
});
export type Line = { id: bigint; at: Date; note?: string | undefined; state: Status | null };
