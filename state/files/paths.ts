import { dirname } from 'node:path';

/** Whether `path` is `folder` or lies under it. Both are absolute and normalised. */
export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder === '/' ? folder : `${folder}/`);

export const overlaps = (one: string, other: string): boolean => isWithin(one, other) || isWithin(other, one);

/** `folder` and each folder above it, nearest first. */
export const ancestors = (folder: string): string[] =>
  folder === dirname(folder) ? [folder] : [folder, ...ancestors(dirname(folder))];
