/** Whether the person's last prompt has been sorted into a task, a question or a follow-up. */
export class Routing {
  private routed = true;
  private hasOtherRequest = false;
  private words: string[] = [];
  private pasted = '';

  get isRouted(): boolean {
    return this.routed;
  }

  /** The person has asked for something since the task began. Otherwise a new task would only be a way round this one. */
  get mayPark(): boolean {
    return this.hasOtherRequest;
  }

  /** The person's last prompt. A bare "yes" comes with the prompt that it goes on from. */
  get request(): readonly string[] {
    return this.words;
  }

  /** What names the request: the person's own words, or else what they pasted. */
  get wording(): string {
    return this.words[0]?.trim() ? this.words[0] : this.pasted;
  }

  /** `route` is undefined where wogi cannot tell it from the words. `whole` has what was pasted too. */
  notePrompt(prompt: string, route: string | undefined, whole: string): void {
    if (route !== 'follow-up') this.pasted = whole.replace(/<\/?pasted[^>]*>/g, '');
    this.words = route === 'follow-up' ? [...this.words.slice(0, 1), prompt] : [prompt];
    this.routed = route !== undefined;
    this.hasOtherRequest ||= route !== 'follow-up';
  }

  markRouted(): void {
    this.routed = true;
  }

  noteTaskStarted(): void {
    this.hasOtherRequest = false;
  }
}
