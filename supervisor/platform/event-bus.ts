import { messageOf } from '../../state/errors.js';
import type { Event, StampedEvent } from '../../state/session/events.js';
import { TRANSIENT } from '../../state/session/events.js';
import type { Journal } from '../../state/session/journal.js';
import type { SessionState } from '../../state/session/session-state.js';
import { applyEvent, initialState } from '../../state/session/session-state.js';
import type { Clock } from './clock.js';

type Listener = (event: StampedEvent) => void;

/** One session's stream of events. It journals them, and folds them into the state that every part can read. */
export class EventBus {
  private current: SessionState = initialState;
  private readonly listeners = new Set<Listener>();
  private readonly relayListeners = new Set<Listener>();

  constructor(
    readonly id: string,
    readonly journal: Journal,
    private readonly clock: Clock,
  ) {}

  get state(): SessionState {
    return this.current;
  }

  /** Whether an autonomous run is going, so that nobody is there to be asked. */
  get isUnattended(): boolean {
    return this.current.run?.state === 'running';
  }

  subscribe(listener: Listener): void {
    this.listeners.add(listener);
  }

  /** Also hears the events of this session's workers. */
  subscribeWithWorkers(listener: Listener): void {
    this.listeners.add(listener);
    this.relayListeners.add(listener);
  }

  once(type: Event['type'], act: () => void): void {
    const listener: Listener = (event) => {
      if (event.type !== type) return;
      this.listeners.delete(listener);
      act();
    };
    this.listeners.add(listener);
  }

  emit(event: Event, worker?: string): void {
    const stamped = { at: this.clock.now(), session: this.id, ...(worker && { worker }), ...event };
    this.current = applyEvent(this.current, stamped);

    const isJournalFault = event.type === 'condition' && event.topic === 'journal';
    if (!TRANSIENT.has(event.type) && !isJournalFault) this.record(stamped);
    for (const listener of this.listeners) listener(stamped);
  }

  /** Journals and passes on a worker's event, which is no part of this session's state. */
  relay(event: StampedEvent): void {
    this.record(event);
    for (const listener of this.relayListeners) listener(event);
  }

  notice(level: 'info' | 'warn', source: string, text: string): void {
    this.emit({ type: 'notice', level, source, text });
  }

  /** Shows a lasting condition, until the same topic comes without text. */
  condition(topic: string, text: string | undefined): void {
    if (this.current.conditions[topic] !== text) this.emit({ type: 'condition', topic, text });
  }

  /** For housekeeping: a fault is shown as a condition, and does not end the session. */
  tolerate<T>(topic: string, step: () => T): T | undefined {
    try {
      const result = step();
      this.condition(topic, undefined);
      return result;
    } catch (error) {
      this.condition(topic, messageOf(error));
      return undefined;
    }
  }

  async tolerateAsync<T>(topic: string, step: () => Promise<T> | undefined): Promise<T | undefined> {
    try {
      const result = await step();
      this.condition(topic, undefined);
      return result;
    } catch (error) {
      this.condition(topic, messageOf(error));
      return undefined;
    }
  }

  private record(event: StampedEvent): void {
    try {
      this.journal.append(event);
      this.condition('journal', undefined);
    } catch (error) {
      const cause = messageOf(error).replace(`${this.journal.path}: `, '');
      this.condition('journal', `The journal cannot be written: ${cause}.`);
    }
  }
}
