/** A fault that a person can mend. Its message names the cause and the fix, and is shown without a stack. */
export class UserError extends Error {
  override readonly name = 'UserError';

  constructor(
    message: string,
    readonly exitCode: number = 2,
  ) {
    super(message);
  }
}

/** wogi is loaded as two bundles, each with a class of its own, so this goes by the name. */
export const isUserError = (error: unknown): error is UserError => error instanceof Error && error.name === 'UserError';

const SYSTEM_FAULTS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the disk has no room for a file of this size',
  EROFS: 'it is on a read-only file system',
  EACCES: 'permission is denied',
};

/** Whether the machine has refused a file, which is no fault of wogi's. */
export const isSystemFault = (error: unknown): boolean => (errorCode(error) ?? '') in SYSTEM_FAULTS;

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const cause = SYSTEM_FAULTS[errorCode(error) ?? ''];
  if (!cause) return error.message;
  return 'path' in error ? `${String(error.path).replace(/\.lock$/, '')}: ${cause}` : cause;
}

export const errorCode = (error: unknown): string | undefined =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

/** Gives undefined where the path, or a folder on the way to it, is not there. Other faults are thrown. */
export function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** For look-ups where any failure means "nothing there": a path from a command can be missing, barred or too long. */
export function attempt<T>(lookUp: () => T): T | undefined {
  try {
    return lookUp();
  } catch {
    return undefined;
  }
}
