import { setImmediate as yieldToOthers } from 'node:timers/promises';

const SLICE_MS = 10;

/** `map` for work that can take long. Keys and hooks are served on this thread too, so it stops for them every few milliseconds. */
export async function mapInSlices<T, Result>(
  items: Iterable<T>,
  map: (item: T) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const item of items) {
    results.push(await map(item));
    if (performance.now() < sliceEnd) continue;
    await yieldToOthers();
    sliceEnd = performance.now() + SLICE_MS;
  }
  return results;
}
