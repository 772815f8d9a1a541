export const LEVELS = ['L0', 'L1', 'L2', 'L3'] as const;
export type Level = (typeof LEVELS)[number];

/** The most files that a task of the lowest level changes, tests and lock files aside. */
export const L3_FILES = 5;
