import { tmpdir } from 'node:os';
import { realPath } from '../../state/files/real-path.js';

export const temporaryFolders = [tmpdir(), '/tmp', '/var/tmp', '/dev/shm'].map((folder) => realPath(folder));
