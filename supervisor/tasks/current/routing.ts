/** Whether the person's last prompt has been sorted into a task, a question or a follow-up. */
export class Routing {
  private routed = true;
  private hasOtherRequest = false;

  get isRouted(): boolean {
    return this.routed;
  }

  /** The person has asked for something since the task began. Otherwise a new task would only be a way round this one. */
  get mayPark(): boolean {
    return this.hasOtherRequest;
  }

  /** `route` is undefined where wogi cannot tell it from the words. */
  notePrompt(route: string | undefined): void {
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
