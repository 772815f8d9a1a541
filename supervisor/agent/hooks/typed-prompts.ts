const PLACEHOLDER = /\[(?:Pasted text|Image) #\d+[^\]]*\]/;
const INJECTED = /^\s*<(task-notification|agent-message|channel|teammate-message|system-reminder)\b/;
const MAX_PENDING = 20;

const compact = (text: string): string => text.replace(/\s+/g, '');

/**
 * Tells a prompt that the person typed from one that only looks like it. UserPromptSubmit also fires for the model's
 * own wake-ups and for background tasks, and the agent can reach the hook socket. So a prompt counts only if the same
 * words came in through wogi: by the keyboard, the command line or standard input.
 */
export class TypedPrompts {
  private pending: string[][] = [];
  private trustsNext = false;

  /** The person has sent something. Each version is one view of it: the keys, or the prompt box as it stood. */
  submitted(...versions: string[]): void {
    this.pending = [...this.pending.slice(-MAX_PENDING), versions.filter((version) => compact(version) !== '')];
  }

  /** For `-p`, whose first prompt is the person's, whether it came as an argument or on standard input. */
  trustFirst(): void {
    this.trustsNext = true;
  }

  /** Returns the person's own words in a prompt, less what they pasted; undefined if they did not send it. */
  match(prompt: string): string | undefined {
    if (this.trustsNext) {
      this.trustsNext = false;
      return prompt;
    }
    if (INJECTED.test(prompt)) return undefined;
    for (const [index, versions] of this.pending.entries()) {
      const match = versions.find((version) => isViewOf(version, compact(prompt)));
      if (match === undefined) continue;
      this.pending.splice(index, 1);
      return PLACEHOLDER.test(match) ? match.split(PLACEHOLDER).join('\n') : prompt;
    }
    return undefined;
  }
}

/** The box shows a long paste as a placeholder. */
function isViewOf(version: string, prompt: string): boolean {
  const parts = version.split(PLACEHOLDER).map(compact);
  if (parts.length === 1) return parts[0] === prompt;
  return prompt.startsWith(parts[0] ?? '') && parts.every((part) => prompt.includes(part));
}
