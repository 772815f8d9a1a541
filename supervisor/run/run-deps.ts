import type { Project } from '../../state/project/project.js';
import type { Argument } from '../claude/cli/arguments.js';
import type { Meter } from '../claude/cost/meter.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { Clock } from '../platform/clock.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Config } from '../platform/live-config.js';

export interface RunDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  clock: Clock;
  meter: Meter;
  restarter: Restarter;
  /** Claude's own limits among these count for the whole run. */
  args: readonly Argument[];
  codeHash(): Promise<string>;
  /** Tells the hooks that a prompt which wogi is about to send holds the person's own words. */
  markAsPersons(prompt: string): void;
}
