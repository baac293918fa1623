import * as c from 'orm-converters';

export const Status = { Pending: 0, Paid: 1, Shipped: 2 };
export const NAMES = Object.keys(Status);

export const order = c.object({
  id: c.int64(),
  status: c.enumAsString(Status),
  placedAt: c.timestamp(),
  lines: c.array(
    c.object({ sku: c.text(), qty: c.int(), price: c.decimal({ precision: 12, scale: 2 }), dueAt: c.timestamp() }),
  ),
});

export function anOrder(lineCount = 10) {
  const at = (index) => new Date(Date.UTC(2024, 2, 9) + index * 90_061_001);
  const line = (_, index) => ({ sku: `SKU-${index}`, qty: index + 1, price: `${index + 1}9.95`, dueAt: at(index + 1) });
  return {
    id: 9007199254740993n,
    status: Status.Paid,
    placedAt: at(0),
    lines: Array.from({ length: lineCount }, line),
  };
}
