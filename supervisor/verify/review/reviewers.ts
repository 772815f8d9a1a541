import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import type { ReviewerName } from '../../../state/config/review-config.js';
import { attempt, UserError } from '../../../state/errors.js';
import { describeIssue } from '../../../state/files/lenient.js';
import type { Project } from '../../../state/project/project.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { flagValue } from '../../claude/cli/arguments.js';
import type { Meter } from '../../claude/cost/meter.js';
import type { Launch } from '../../claude/launch/launch.js';
import { peerOf, refusedModels } from '../../claude/models.js';
import { hasManagedMcp } from '../../claude/settings/policy.js';
import type { EventBus } from '../../platform/event-bus.js';
import { safeToKill } from '../../platform/failed-start.js';
import { fill } from '../../platform/fill-template.js';
import type { Config } from '../../platform/live-config.js';
import common from './prompts/common.md';
import { configuredModel, inheritedFlags, reviewerSettings } from './reviewer-setup.js';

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

interface Reply {
  answer: unknown;
  costUsd: number;
  fault?: string;
  /** Claude ended with an error, or gave no answer in time. */
  hasFailed: boolean;
  /** The API failed, and not because it was busy. */
  isRefused: boolean;
}

const TIMEOUT_SECONDS = 600;
const BUSY_STATUSES = [429, 529];

/** Claude tries a 401 or a 503 again for minutes, and gateways answer so for a model that they do not serve. */
const FEW_RETRIES = { CLAUDE_CODE_MAX_RETRIES: '2' };

const result = z.object({
  is_error: z.boolean().optional(),
  api_error_status: z.number().optional().catch(undefined),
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
    const { bus, meter, launch } = this.deps;
    // With no model named, claude chooses as it does for the author.
    const authors = meter.model ?? flagValue(launch.args, '--model');
    const first = this.chooseModel(name, authors);
    const parts = Object.entries(material).flatMap(([title, text]) =>
      text?.trim() ? `# ${title}\n${text.trim()}` : [],
    );
    let fault: string | undefined;
    let model = first;
    let wasRefused = false;
    for (let tries = 0; tries < 2; tries++) {
      const retry = fault ? [`An earlier answer could not be used: ${fault}`] : [];
      bus.emit({ type: 'reviewer-started', reviewer: name, model });
      const reply = await this.run(
        [fill(common, { name }), instructions, ...retry, ...parts].join('\n\n'),
        schema,
        { model, hasFallback: tries === 0 && model !== authors },
        signal,
      );
      const parsed = schema.safeParse(reply.answer);
      fault = reply.fault ?? (parsed.success ? faultOf?.(parsed.data) : describeIssue(parsed.error).cause);
      bus.emit({ type: 'reviewer-ended', reviewer: name, costUsd: reply.costUsd, fault });
      signal.throwIfAborted();
      if (wasRefused && !reply.hasFailed) this.noteRefused(first, authors);
      if (parsed.success && !fault) return parsed.data;

      wasRefused = reply.isRefused && model !== authors;
      if (reply.hasFailed) model = authors;
    }
    throw new NoVerdict(`The ${name} gave no usable answer, twice: ${fault}`, 1);
  }

  private chooseModel(name: ReviewerName, authors: string | undefined): string | undefined {
    const { project, config, launch } = this.deps;
    const { reviewers } = config.settings;
    const wanted = reviewers[name]?.model ?? reviewers.model ?? peerOf(authors ?? configuredModel(project, launch));
    return wanted === undefined || refusedModels(project).has(wanted) ? authors : wanted;
  }

  /** The API has served the author's model just after it refused this one, so later reviewers leave this one out. */
  private noteRefused(model: string | undefined, authors = "the author's model"): void {
    const refused = refusedModels(this.deps.project);
    if (model === undefined || refused.has(model)) return;
    refused.add(model);
    this.deps.bus.notice('warn', 'reviewers', `The API refused ${model}. Reviewers run on ${authors} instead.`);
  }

  private async run(
    prompt: string,
    schema: z.ZodType,
    { model, hasFallback }: { model: string | undefined; hasFallback: boolean },
    signal: AbortSignal,
  ): Promise<Reply> {
    const { project, meter, launch } = this.deps;
    const { settings } = this.deps.config;
    const seconds = settings.reviewers.timeoutSeconds ?? TIMEOUT_SECONDS;
    // A file, since the person's own settings may hold a key.
    const folder = mkdtempSync(join(tmpdir(), 'wogi-reviewer-'));
    writeFileSync(
      join(folder, 'settings.json'),
      JSON.stringify(reviewerSettings(project, launch.args, settings.damageRules.paths.zeroAccess)),
      { mode: 0o600 },
    );
    const args = [
      ...[
        '-p',
        '--output-format',
        'json',
        '--json-schema',
        JSON.stringify({ ...z.toJSONSchema(schema), $schema: undefined }),
      ],
      ...['--tools', 'Read,Grep,Glob', '--permission-mode', 'dontAsk', '--disable-slash-commands'],
      ...[
        '--no-session-persistence',
        '--settings',
        join(folder, 'settings.json'),
        '--max-budget-usd',
        String(settings.autonomy.task.costUsd),
      ],
      ...(model ? ['--model', model] : []),
      // Claude refuses this flag beside a managed-mcp.json. The reviewer's settings deny those servers' tools.
      ...(hasManagedMcp() ? [] : ['--strict-mcp-config']),
      ...inheritedFlags(launch.args),
    ];
    const { execa } = await import('execa');
    const child = execa(launch.claude, args, {
      cwd: project.root,
      env: { ...launch.childEnv, ...(hasFallback && FEW_RETRIES) },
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
    const status = output?.api_error_status;
    return {
      answer,
      costUsd: output?.total_cost_usd ?? 0,
      fault: fault ? clip(oneLine(fault), 300) : undefined,
      hasFailed: Boolean(failure),
      isRefused: status !== undefined && !BUSY_STATUSES.includes(status),
    };
  }
}
