import { UserError } from '../../state/errors.js';
import { type Decider, describeScope, type Grant, inForce, PIN_SECONDS } from '../../state/review/grants.js';
import { duration } from '../../state/text/phrases.js';
import type { Clock } from '../platform/clock.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Inbox } from '../platform/inbox.js';
import type { Config } from '../platform/live-config.js';
import type { Decision } from '../protocol/decisions.js';

const ALLOWANCE_MS = 600_000;

export function makeGrant(
  { scope, reason, seconds }: Extract<Decision, { type: 'grant' }>,
  by: Decider,
  usualSeconds: number,
  now: number,
): Grant {
  return { ...scope, by, reason, until: now + (seconds ?? usualSeconds) * 1000 };
}

export const describeGrant = (grant: Grant, now: number): string =>
  `defer ${describeScope(grant)}, for ${duration(grant.until - now)}`;

/** What a person decides, by key, command or typed prompt. Nothing else reaches these. */
export class Grants {
  private lastBlocked: { fingerprint: string; target: string } | undefined;
  private allowed: string | undefined;
  private isGrantAwaited = false;

  constructor(private readonly deps: { bus: EventBus; config: Config; inbox: Inbox; clock: Clock }) {
    deps.bus.subscribe((event) => {
      if (event.type === 'prompt') this.isGrantAwaited = false;
      if (event.type === 'verdict' && event.verdict.gate === 'deferral')
        this.isGrantAwaited = event.verdict.decision === 'deny';
    });
  }

  /** Returns what was done, in words for the person. */
  decide(decision: Decision, by: Decider): string {
    const { bus, config, inbox } = this.deps;
    const { pin } = inForce(bus.state.permission, this.deps.clock.now());
    switch (decision.type) {
      case 'grant': {
        if (pin && by === 'prompt')
          throw new UserError(
            '"No deferrals" is pinned, and a prompt does not lift a pin. The grant key or "wogi grant" does.',
          );
        const grant = makeGrant(decision, by, config.settings.grantSeconds, this.deps.clock.now());
        this.grant(grant, pin !== undefined);
        return `Granted: ${describeGrant(grant, this.deps.clock.now())}.${pin ? ' This lifts the "no deferrals" pin.' : ''}`;
      }
      case 'pin':
        bus.emit({ type: 'pin', pin: { by, until: this.deps.clock.now() + PIN_SECONDS * 1000 } });
        inbox.tellFromPerson(
          'The person has pinned "no deferrals". Earlier grants are void: fix every finding, and defer none.',
        );
        return `Pinned "no deferrals" for ${duration(PIN_SECONDS * 1000)}. Any grant is cancelled.`;
      case 'allow-once': {
        if (!this.lastBlocked) throw new UserError('No call has been blocked.');
        const { fingerprint, target } = this.lastBlocked;
        this.allowed = fingerprint;
        this.lastBlocked = undefined;
        bus.emit({ type: 'allow-once', target, until: this.deps.clock.now() + ALLOWANCE_MS });
        inbox.tellDecision(`The person allows the blocked call once, if you repeat it exactly: ${target}`);
        return `Allowed once: ${target}`;
      }
    }
  }

  grant(grant: Grant, liftsPin: boolean): void {
    this.deps.bus.emit({ type: 'grant', grant, liftsPin });
    const extras = `${grant.reason ? ` Their reason: ${grant.reason}.` : ''}${liftsPin ? ' The "no deferrals" pin is lifted.' : ''}`;
    const words = `The person has granted you leave to ${describeGrant(grant, this.deps.clock.now())}. It covers nothing else.${extras}`;
    // A grant that is given in advance leaves the agent nothing to go on with.
    if (this.isGrantAwaited) this.deps.inbox.tellDecision(words);
    else this.deps.inbox.tellFromPerson(words);
  }

  noteBlocked(fingerprint: string, target: string): void {
    this.lastBlocked = { fingerprint, target };
  }

  /** Spends the person's allowance, if it is for exactly this call. */
  takeAllowance(fingerprint: string, overridden: readonly { gate: string; decision: string }[]): boolean {
    const { allowance } = this.deps.bus.state;
    if (this.allowed !== fingerprint || !allowance || allowance.until < this.deps.clock.now()) return false;
    this.allowed = undefined;
    this.deps.bus.emit({
      type: 'allow-once-used',
      target: allowance.target,
      gates: overridden.flatMap(({ gate, decision }) => (decision === 'warn' ? [] : gate)),
    });
    return true;
  }
}
