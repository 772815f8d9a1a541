import { createHash, subtle } from 'node:crypto';
import { existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { constants, deflate, deflateSync, inflateSync } from 'node:zlib';
import { writeWhole } from '../../../state/files/whole.js';
import type { Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { type GitOptions, git } from '../../platform/git/run.js';

const CONFIG = `[core]
\trepositoryformatversion = 0
\tfilemode = true
\tsymlinks = true
\tautocrlf = false
\tprotectNTFS = false
\tlooseCompression = 1
\tfsync = none
[gc]
\tauto = 0
`;
/** This file outranks the project's own attributes, so that bytes are saved as they are. */
const ATTRIBUTES = '* -text -eol -filter -ident -working-tree-encoding\n';

/** The git repository, outside the project, that holds the contents of its checkpoints. Its objects stay loose. */
export class Shadow {
  readonly folder: string;
  readonly gitDir: string;

  private hasExisted = false;

  /** `onRemoved` is called when the store has gone from under this process. */
  constructor(
    { stateDir }: Project,
    private readonly onRemoved?: () => void,
  ) {
    this.folder = join(stateDir, 'checkpoints');
    this.gitDir = join(this.folder, 'shadow.git');
  }

  exists(): boolean {
    return existsSync(join(this.gitDir, 'HEAD')) && existsSync(join(this.gitDir, 'objects'));
  }

  /** Laid out by hand: `git init` would bring the person's templates, hooks and default hash with it. */
  create(): void {
    const { hasExisted } = this;
    this.hasExisted = true;
    if (this.exists()) return;
    if (hasExisted) this.onRemoved?.();
    for (const name of ['objects', 'refs', 'info', 'indexes']) makePrivateFolder(join(this.gitDir, name));
    writeFileSync(join(this.gitDir, 'config'), CONFIG);
    writeFileSync(join(this.gitDir, 'info/attributes'), ATTRIBUTES);
    writeFileSync(join(this.gitDir, 'HEAD'), 'ref: refs/heads/unused\n');
  }

  git(args: string[], options: Partial<GitOptions> = {}): Promise<string> {
    const env = { GIT_DIR: this.gitDir, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', ...options.env };
    return git(args, { cwd: this.gitDir, ...options, env });
  }

  writeBlob(bytes: Buffer): string {
    const id = blobId(bytes);
    if (!this.freshen(id)) writeWhole(this.objectPath(id), deflateSync(Buffer.concat([header(bytes), bytes])));
    return id;
  }

  /** The same, hashed and packed off the thread that echoes keys. */
  async writeLargeBlob(bytes: Buffer): Promise<string> {
    const object = Buffer.concat([header(bytes), bytes]);
    const id = Buffer.from(await subtle.digest('SHA-1', object)).toString('hex');
    if (this.freshen(id)) return id;

    const options = { level: constants.Z_BEST_SPEED, chunkSize: Math.min(2 ** 20, object.length + 64) };
    writeWhole(this.objectPath(id), await promisify(deflate)(object, options));
    return id;
  }

  hasObject(id: string): boolean {
    return existsSync(this.objectPath(id));
  }

  readBlob(id: string): Buffer {
    const object = inflateSync(readFileSync(this.objectPath(id)));
    return object.subarray(object.indexOf(0) + 1);
  }

  /** Returns whether the object is there already. If so it counts as new, which keeps it from being pruned just now. */
  private freshen(id: string): boolean {
    const path = this.objectPath(id);
    this.create();
    makePrivateFolder(dirname(path));
    if (!existsSync(path)) return false;

    utimesSync(path, new Date(), new Date());
    return true;
  }

  private objectPath(id: string): string {
    return join(this.gitDir, 'objects', id.slice(0, 2), id.slice(2));
  }
}

const header = (bytes: Buffer): Buffer => Buffer.from(`blob ${bytes.length}\0`);

export const blobId = (bytes: Buffer): string => createHash('sha1').update(header(bytes)).update(bytes).digest('hex');
