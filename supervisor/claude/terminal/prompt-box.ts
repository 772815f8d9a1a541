import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { PromptChannel } from '../launch/transport.js';
import type { ClaudeScreen } from './screen.js';
import { boxOn, permissionModeOn, saysWorking, showsMenu, showsQueuedPrompt, showsStash } from './screen-text.js';

/** A key's echo may not be on screen yet, and a person who is typing has more to type. */
const TYPING_MS = 500;
/** After this long they have left their draft for something else. */
const PAUSE_MS = 2000;
const STASH_KEY = '\x13';
/** Anything longer would reach the model marked as pasted. */
const LONGEST_PROMPT = 790;

const compact = (text: string): string => text.replace(/\s+/g, '');

export interface PromptBoxDeps {
  screen: ClaudeScreen;
  bus: EventBus;
  clock: Clock;
  write(bytes: string): void;
  onOwnPrompt(prompt: string): void;
}

/** Claude's prompt box, which wogi shares with the person. */
export class PromptBox implements PromptChannel {
  private typedAt = Number.NEGATIVE_INFINITY;
  private sent = '';
  /** A narrow window may not show that. */
  private mayHoldStash = false;

  constructor(private readonly deps: PromptBoxDeps) {
    deps.bus.subscribe((event) => {
      if (event.type === 'prompt' && event.typed) this.mayHoldStash = false;
    });
  }

  noteTyping(key: string | undefined): void {
    this.typedAt = this.deps.clock.elapsed();
    this.mayHoldStash ||= key === 'ctrl+s';
  }

  obstacle(): string | undefined {
    const { screen, clock } = this.deps;
    const draft = this.draft();
    const isPersons = draft && compact(draft) !== compact(this.sent);
    if (screen.showsOtherProgram || isPersons || clock.elapsed() - this.typedAt < TYPING_MS) return 'your draft';
    if (draft === undefined || !this.hasFocus()) return "claude's prompt box";
    return showsQueuedPrompt(screen.grid.rows()) ? 'your queued prompt' : undefined;
  }

  isAtPrompt(): boolean {
    const { grid } = this.deps.screen;
    const { status, gates } = this.deps.bus.state;
    return status === 'idle' && gates === 'on' && grid.terminal.modes.bracketedPasteMode && !saysWorking(grid.rows());
  }

  permissionMode(): string | undefined {
    return permissionModeOn(this.deps.screen.grid.rows());
  }

  /** Claude puts a prompt back in the box when it is interrupted early, so one of wogi's may be there already. */
  send(prompt: string): void {
    const clearing = this.draft() ? '\x03' : '';
    this.sent = prompt.replace(/[\s\x00-\x1f\x7f]+/g, ' ').slice(0, LONGEST_PROMPT);
    this.deps.onOwnPrompt(this.sent);
    this.deps.write(Buffer.from(`${clearing}\x1b[200~${this.sent}\x1b[201~\r`).toString('latin1'));
  }

  /** Claude keeps one stash, so another would replace the person's. */
  stashDraft(): boolean {
    const { screen, clock, write } = this.deps;
    const isTyping = clock.elapsed() - this.typedAt < PAUSE_MS;
    if (isTyping || screen.showsOtherProgram || !this.hasFocus() || !this.draft()) return false;
    if (this.mayHoldStash || showsStash(screen.grid.rows())) return false;

    write(STASH_KEY);
    return true;
  }

  /** A menu can be open above an empty box, and would take the keys. Claude parks the cursor where they go. */
  hasFocus(): boolean {
    const { grid } = this.deps.screen;
    const rows = grid.rows();
    const box = boxOn(rows);
    return box !== undefined && grid.cursor.y >= box.row && grid.cursor.y < box.row + box.height && !showsMenu(rows);
  }

  /** A hint or a suggestion in the box is dim, and is no draft. */
  private draft(): string | undefined {
    const { grid } = this.deps.screen;
    const box = boxOn(grid.rows());
    const line = box && grid.terminal.buffer.active.getLine(grid.history + box.row);
    const isDim = line?.getCell(3)?.isDim() || line?.getCell(2)?.isDim();
    return isDim && !box?.text.startsWith('!') ? '' : box?.text;
  }
}
