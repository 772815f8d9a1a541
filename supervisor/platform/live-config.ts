import { weakenedGates } from '../../gates/catalogue.js';
import type { Settings } from '../../gates/facts/settings.js';
import type { Project } from '../../state/project/project.js';
import type { EventBus } from './event-bus.js';
import { loadSettings } from './load-settings.js';

/** The settings in force. They can change in mid-session, so a part reads them when it needs them. */
export interface Config {
  readonly settings: Settings;
}

/** Holds the settings in force, and shows what they weaken. */
export class LiveConfig implements Config {
  constructor(
    private readonly project: Project,
    private readonly bus: EventBus,
    private current: Settings,
  ) {
    this.announce();
  }

  get settings(): Settings {
    return this.current;
  }

  async reload(): Promise<void> {
    this.current = await loadSettings(this.project, this.current);
    this.announce();
  }

  private announce(): void {
    const { mode, gates, problems, cautions } = this.current;
    this.bus.emit({ type: 'settings', mode, weakened: weakenedGates(gates) });
    this.bus.condition('config', problems.join(' ') || undefined);
    for (const [topic, text] of Object.entries(cautions)) this.bus.condition(topic, text);
  }
}
