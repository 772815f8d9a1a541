import { join } from 'node:path';
import * as z from 'zod';
import { sameName } from '../files/fields.js';
import { namesIn } from '../files/folders.js';
import { parseJson } from '../files/json.js';
import { editJson } from '../files/json-edit.js';
import { anyCase, looseText } from '../files/lenient.js';
import { Files } from '../files/watched.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { randomHex } from '../text/random.js';
import { maskedJson } from '../text/secrets.js';

export const MESSAGE_TYPES = [
  'question',
  'answer',
  'contract-change',
  'impact-query',
  'impact-response',
  'lock-acquired',
  'lock-released',
  'verification-request',
] as const;

const message = anyCase(
  z.object({
    id: looseText,
    from: looseText,
    to: looseText,
    type: looseText,
    subject: looseText.default(''),
    body: looseText.default(''),
    taskId: looseText.optional(),
    status: looseText.default('pending'),
    /** For a message to all: who has had it. */
    readBy: z.array(z.string()).default([]),
    /** For a lock: the session that holds it. */
    holder: z.string().optional(),
  }),
);
export type Message = z.infer<typeof message>;

const messagesFolder = (root: string): string => join(root, '.workspace/messages');

/** A workspace's messages, one file each. */
export class Messages {
  private readonly files = new Files();

  constructor(
    private readonly project: Project,
    private readonly root: string,
  ) {}

  /** Files that could not be read, at the last look. */
  get problems(): string[] {
    return this.files.problems;
  }

  all(): (Message & { path: string })[] {
    this.files.problems = [];
    const names = namesIn(messagesFolder(this.root), '.json');
    return names.flatMap((name) => {
      const path = join(messagesFolder(this.root), name);
      const found = message.safeParse(this.files.read(path, (_path, text) => parseJson(path, text, message))).data;
      return found ? { ...found, path } : [];
    });
  }

  /** A worker's messages are at the workspace's root, outside its own worktree. */
  private get owner(): Project {
    return { ...this.project, workTree: this.root };
  }

  async send(fields: Omit<Message, 'id' | 'status' | 'readBy'>): Promise<string> {
    const id = `msg-${Date.now().toString(36)}-${randomHex(2)}`;
    await updateFile(
      this.owner,
      join(messagesFolder(this.root), `${id}.json`),
      () => `${maskedJson({ id, ...fields, status: 'pending', createdAt: new Date().toISOString() }, 2)}\n`,
    );
    return id;
  }

  /** Marks a reader's new messages as delivered, under each one's lock, so that only one of its sessions gets it. */
  async take(reader: string, most: number): Promise<Message[]> {
    const isReader = (name: string): boolean => sameName(name, reader);
    const isNew = ({ to, from, status, readBy }: Message): boolean =>
      /^(pending|unread|new)$/i.test(status) &&
      (isReader(to) || (/^(all|\*)$/i.test(to) && from !== reader && !readBy.includes(reader)));
    const taken: Message[] = [];
    for (const found of this.all().filter(isNew).slice(0, most)) {
      await updateFile(this.owner, found.path, (text = '') => {
        const now = parseJson(found.path, text, message);
        if (!isNew(now)) return text;
        taken.push(found);
        return isReader(found.to)
          ? editJson(text, ['status'], 'delivered')
          : editJson(text, ['readBy'], [...now.readBy, reader]);
      });
    }
    return taken;
  }

  async setStatus(path: string, status: string): Promise<void> {
    await updateFile(this.owner, path, (text = '') => editJson(text, ['status'], status));
  }
}
