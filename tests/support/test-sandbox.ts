import { onTestFinished } from 'vitest';
import { Sandbox } from './sandbox.js';

/** A sandbox that is cleared away when the test ends. */
export function sandbox(options = {}) {
  const box = new Sandbox(options);
  // A claude that lives for seconds never earns back its optimising compilers and parallel collector.
  Object.assign(box.env, { BUN_JSC_useDFGJIT: '0', BUN_JSC_useConcurrentGC: '0', BUN_JSC_numberOfGCMarkers: '1' });
  onTestFinished(() => box.close());
  return box;
}

export const served = (script = {}, options = {}) => sandbox(options).serve(script);

/** A promise for a scripted step to wait on, and the function that lets it go. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { when: () => opened, open };
}
