/** All that the gates may ask of the file system. */
export interface Disk {
  realPath(path: string): string;
  /** A link is not followed. */
  kind(path: string): 'folder' | 'file' | undefined;
  list(folder: string): string[];
  text(path: string): string | undefined;
}

/** Another machine's disk, on which any path may be a folder. */
export const UNSEEN_DISK: Disk = {
  realPath: (path) => path,
  kind: () => 'folder',
  list: () => [],
  text: () => undefined,
};

export const UNSEEN_HOME = '/~';
