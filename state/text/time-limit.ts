import { createContext, Script } from 'node:vm';
import { UserError } from '../errors.js';

const LIMIT_MS = 1000;
let runner: { script: Script; context: { work?: () => unknown } } | undefined;

/** Runs code that its input can keep busy for ever. Past `ms` it is ended, and `late` gives the result. */
export function bounded<T>(ms: number, work: () => T, late: () => T): T {
  runner ??= { script: new Script('work()'), context: createContext({}) };
  runner.context.work = work;
  try {
    return runner.script.runInContext(runner.context, { timeout: ms });
  } catch (error) {
    // It comes from the other context, and so is no instance of this one's Error.
    if (Reflect.get(Object(error), 'code') !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    return late();
  }
}

/** For code that tries people's own regular expressions. `source` names their file. */
export const withinTime = <T>(source: string, work: () => T): T =>
  bounded(LIMIT_MS, work, () => {
    throw new UserError(`a pattern in ${source} took over ${LIMIT_MS / 1000} s. Simplify it.`);
  });
