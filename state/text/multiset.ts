/** The items that the others do not cancel, one for one. One that stands twice here, and once there, is left once. */
export const beyond = (items: readonly string[], others: readonly string[]): string[] =>
  items.filter(outnumbering(others));

/** Returns a test that is true of an item once it has been asked about more often than it stands among the others. */
export function outnumbering(others: readonly string[]): (item: string) => boolean {
  const left = new Map<string, number>();
  for (const item of others) left.set(item, (left.get(item) ?? 0) + 1);

  return (item) => {
    const times = left.get(item) ?? 0;
    left.set(item, times - 1);
    return times <= 0;
  };
}
