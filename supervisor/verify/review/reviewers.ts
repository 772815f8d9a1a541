import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import type { ReviewerName } from '../../../state/config/review-config.js';
import { attempt, UserError } from '../../../state/errors.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import { describeIssue } from '../../../state/files/lenient.js';
import type { Project } from '../../../state/project/project.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { Meter } from '../../claude/cost/meter.js';
import { peerOf } from '../../claude/cost/prices.js';
import { flagValue, hasFlag } from '../../claude/launch/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import { readSettingsStack } from '../../claude/launch/settings-stack.js';
import type { EventBus } from '../../platform/event-bus.js';
import { safeToKill } from '../../platform/failed-start.js';
import { fill } from '../../platform/fill-template.js';
import type { Config } from '../../platform/live-config.js';
import common from './prompts/common.md';

export interface ReviewersDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  meter: Meter;
  /** The claude that reviews, and the arguments of the one that it reviews for. */
  launch: Pick<Launch, 'claude' | 'childEnv' | 'args'>;
}

/** What a reviewer is given, by heading. Empty parts are left out. */
export type Material = Record<string, string | undefined>;

/** A reviewer has twice given no answer that could be used. That is never a pass. */
export class NoVerdict extends UserError {}

const TIMEOUT_SECONDS = 600;
const result = z.object({
  is_error: z.boolean().optional(),
  result: z.string().optional(),
  structured_output: z.unknown().optional(),
  total_cost_usd: z.number().default(0),
  num_turns: z.number().default(0),
});

/** Starts each reviewer as a claude of its own, with a fresh context and only the tools that read. */
export class Reviewers {
  constructor(private readonly deps: ReviewersDeps) {}

  isOn(name: ReviewerName): boolean {
    return this.deps.config.settings.reviewers[name]?.enabled !== false;
  }

  /** `faultOf` names what is wrong with an answer that fits the schema. */
  async ask<T>(
    name: ReviewerName,
    {
      instructions,
      material,
      schema,
      faultOf,
    }: { instructions: string; material: Material; schema: z.ZodType<T>; faultOf?(answer: T): string | undefined },
    signal: AbortSignal,
  ): Promise<T> {
    const { bus, config, meter } = this.deps;
    const { reviewers } = config.settings;
    const model =
      reviewers[name]?.model ?? reviewers.model ?? peerOf(meter.model ?? flagValue(this.deps.launch.args, '--model'));
    const parts = Object.entries(material).flatMap(([title, text]) =>
      text?.trim() ? `# ${title}\n${text.trim()}` : [],
    );
    let fault: string | undefined;
    for (let tries = 0; tries < 2; tries++) {
      const retry = fault ? [`An earlier answer could not be used: ${fault}`] : [];
      bus.emit({ type: 'reviewer-started', reviewer: name, model });
      const reply = await this.run(
        [fill(common, { name }), instructions, ...retry, ...parts].join('\n\n'),
        schema,
        model,
        signal,
      );
      const parsed = schema.safeParse(reply.answer);
      fault = reply.fault ?? (parsed.success ? faultOf?.(parsed.data) : describeIssue(parsed.error).cause);
      bus.emit({ type: 'reviewer-ended', reviewer: name, costUsd: reply.costUsd, fault });
      signal.throwIfAborted();
      if (parsed.success && !fault) return parsed.data;
    }
    throw new NoVerdict(`The ${name} gave no usable answer, twice: ${fault}`, 1);
  }

  private async run(
    prompt: string,
    schema: z.ZodType,
    model: string | undefined,
    signal: AbortSignal,
  ): Promise<{ answer: unknown; costUsd: number; fault?: string }> {
    const { project, meter } = this.deps;
    const { settings } = this.deps.config;
    const seconds = settings.reviewers.timeoutSeconds ?? TIMEOUT_SECONDS;
    // A file, since the person's own settings may hold a key.
    const folder = mkdtempSync(join(tmpdir(), 'wogi-reviewer-'));
    writeFileSync(join(folder, 'settings.json'), JSON.stringify(this.settings()), { mode: 0o600 });
    const sources = hasFlag(this.deps.launch.args, '--restricted')
      ? ''
      : flagValue(this.deps.launch.args, '--setting-sources');
    const args = [
      ...[
        '-p',
        '--output-format',
        'json',
        '--json-schema',
        JSON.stringify({ ...z.toJSONSchema(schema), $schema: undefined }),
      ],
      ...[
        '--tools',
        'Read,Grep,Glob',
        '--permission-mode',
        'dontAsk',
        '--strict-mcp-config',
        '--disable-slash-commands',
      ],
      ...[
        '--no-session-persistence',
        '--settings',
        join(folder, 'settings.json'),
        '--max-budget-usd',
        String(settings.autonomy.task.costUsd),
      ],
      ...(model ? ['--model', model] : []),
      ...(sources === undefined ? [] : ['--setting-sources', sources]),
    ];
    const { execa } = await import('execa');
    const child = execa(this.deps.launch.claude, args, {
      cwd: project.root,
      env: this.deps.launch.childEnv,
      extendEnv: false,
      input: prompt,
      timeout: seconds * 1000,
      cancelSignal: signal,
      reject: false,
    });
    const ran = await safeToKill(child).finally(() => rmSync(folder, { recursive: true, force: true }));
    const output = result.safeParse([attempt(() => JSON.parse(ran.stdout))].flat().at(-1)).data;
    meter.add(output?.total_cost_usd ?? 0, output?.num_turns ?? 0);
    const answer =
      output?.structured_output ?? attempt(() => JSON.parse(/\{[\s\S]*\}/.exec(output?.result ?? '')?.[0] ?? ''));
    const failure = ran.timedOut
      ? `no answer in ${seconds} s`
      : (ran.failed || output?.is_error) && (output?.result || ran.stderr || 'it did not answer in the required form');
    const fault = failure || (answer === undefined && 'it did not answer in the required form');
    return { answer, costUsd: output?.total_cost_usd ?? 0, fault: fault ? clip(oneLine(fault), 300) : undefined };
  }

  /** No hook runs, since one could write, so the paths that nobody may read become claude's own rules. */
  private settings(): object {
    const { project } = this.deps;
    const { settings } = this.deps.config;
    const { passed } = readSettingsStack(project, this.deps.launch.args);
    const barred = settings.damageRules.paths.zeroAccess.flatMap((glob) => {
      const path = /^[~/]/.test(glob) ? glob.replace(/^\//, '//') : `**/${glob}`;
      return [path.replace(/\/$/, ''), `${path.replace(/\/$/, '')}/**`].map((pattern) => `Read(${pattern})`);
    });
    const permissions = {
      ...asRecord(passed.permissions),
      deny: [...asList(field(passed.permissions, 'deny')), ...barred],
    };
    return { ...passed, disableAllHooks: true, permissions };
  }
}
