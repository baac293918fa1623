/** Like `map`, but returns the same array if no item changed. */
export function mapShared<Item>(items: readonly Item[], map: (item: Item) => Item): readonly Item[] {
  let result: Item[] | undefined;
  items.forEach((item, index) => {
    const mapped = map(item);
    if (!Object.is(mapped, item)) (result ??= [...items])[index] = mapped;
  });
  return result ?? items;
}
