import { join } from 'node:path';
import { correctionIn, isVague, type Lesson, lessonIntent } from '../../../gates/prompts/lesson-intent.js';
import { readEntries } from '../../../state/memory/entries.js';
import { readPatterns } from '../../../state/memory/patterns.js';
import { describeEntry, recall } from '../../../state/memory/recall.js';
import { showPath } from '../../../state/project/project.js';
import { reviewsFolder } from '../../../state/review/record.js';
import type { RuleDraft } from '../../../state/rules/rule.js';
import { describeRule, readRules, twinOf, writeRule } from '../../../state/rules/rules-file.js';
import { readStats } from '../../../state/session/stats.js';
import { updateFile } from '../../../state/store/update-file.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { readTasks } from '../../../state/tasks/queue.js';
import { today } from '../../../state/text/markdown.js';
import { clip, compactTime, dollars, duration } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { EventBus } from '../../platform/event-bus.js';
import { fill } from '../../platform/fill-template.js';
import learn from './prompts/learn.md';
import retrospective from './prompts/retrospective.md';
import vague from './prompts/vague.md';
import type { LearningDeps } from './proposals.js';
import { isUnsettled, learnFrom, propose, proposeFrom } from './proposals.js';

/** What the person's own words teach: rules, corrections, and requests to learn or to look back. */
export class Lessons {
  /** The record that a retrospective in this turn was given. */
  private record: string | undefined;

  constructor(private readonly deps: LearningDeps & { bus: EventBus }) {}

  /** Returns what the agent is to hear with the prompt. */
  async onPrompt(typed: string | undefined): Promise<string[]> {
    if (typed === undefined) return [];
    this.record = undefined;
    const lesson = lessonIntent(typed);
    const correction = lesson ? undefined : correctionIn(typed);
    if (correction) await learnFrom(this.deps, correction);
    return lesson ? [`wogi: ${await this.take(lesson)}`] : [];
  }

  async onReply(reply: string): Promise<void> {
    const { record } = this;
    const { project, bus } = this.deps;
    if (record === undefined) return;
    this.record = undefined;
    const proposals = readLedger(project).proposals.map((draft) => `- ${describeRule(draft)}`);
    const path = join(reviewsFolder(project), `retrospective-${compactTime()}.md`);
    const parts = [
      `# Retrospective, ${today()}`,
      reply,
      '## Proposed rules',
      proposals.join('\n') || 'None.',
      '## The record',
      record,
    ];
    await updateFile(project, path, () => `${maskSecrets(parts.join('\n\n'))}\n`);
    bus.notice('info', 'retrospective', `Saved as ${showPath(project, path)}.`);
  }

  private async take(lesson: Lesson): Promise<string> {
    const { project } = this.deps;
    if (lesson.kind === 'decide') return this.decide(lesson.words, lesson.isCommand);
    const patterns = readPatterns(project).sort((a, b) => b.count - a.count);
    const unsettled = patterns.filter(isUnsettled);
    const words = lesson.kind === 'learn' ? lesson.words : '';
    for (const pattern of lesson.kind === 'learn'
      ? unsettled.slice(0, words ? 0 : 1)
      : unsettled.filter(({ count }) => count > 1).slice(0, 3))
      await proposeFrom(this.deps, pattern);
    const record =
      [
        ...(words ? recall(readEntries(project), words, 5).map(describeEntry) : this.recentWork()),
        ...patterns.slice(0, 10).map(({ text, count }) => `- ${count}× ${text}`),
      ].join('\n') || 'Nothing is on record yet.';
    if (lesson.kind === 'retrospective') this.record = record;
    return fill(lesson.kind === 'learn' ? learn : retrospective, { record });
  }

  /** Plain words may have been meant for this conversation only, so they make a proposal. The command makes the rule. */
  private async decide(words: string, isCommand: boolean): Promise<string> {
    const { project } = this.deps;
    const [, text = '', exceptions, reason] =
      /^(.*?)(?:(?:, except| except(?= (?:in|for|when|where|on|under|if)\b)) (.*?))?(?:,? because (.*))?$/is.exec(
        words,
      ) ?? [];
    if (isVague(text)) return vague.trim();
    const globs =
      /\bin ((?:[\w.{},*-]+\/)+[\w.{},*-]*|\*\.\w+)/
        .exec(text)
        ?.slice(1)
        .map((glob) => glob.replace(/[.,]$/, ''))
        .filter((glob) => /\*|\/$/.test(glob)) ?? [];
    const draft: RuleDraft = {
      text: maskSecrets(text.replace(/^./, (first) => first.toUpperCase())),
      globs,
      exceptions,
      reason,
      source: 'the person',
    };
    const twin = twinOf(readRules(project), draft);
    const sharpen = 'If a regular expression could enforce it, call rule_propose with the same text and `forbid`.';
    if (twin || !isCommand) {
      await propose(this.deps.tasks, draft);
      return `This is proposed as ${twin ? `an update of the rule "${twin.text}"` : 'a project rule'}. Keep to it, and tell the person that F4 or "wogi approve" records it. ${sharpen}`;
    }
    const rule = await writeRule(project, draft);
    this.deps.bus.notice('info', 'rule', `Added: ${rule.text}`);
    return `The rule is recorded in decisions.md as ${rule.id}. Say so. ${sharpen}`;
  }

  private recentWork(): string[] {
    const { project } = this.deps;
    const { tasks, gates } = readStats(project);
    return [
      ...readTasks(project)
        .filter(({ list }) => list === 'recentlyCompleted' || list === 'inProgress')
        .map(({ id, title, type, stored: { summary = 'unfinished' } }) => {
          const used = tasks.find((task) => task.id === id);
          const figures = used
            ? `, ${duration(used.ms)}, ${dollars(used.costUsd)}, strikes ${used.strikes}, restarts ${used.restarts}`
            : '';
          return `- ${oneLine(title)} (${type}${figures}): ${clip(oneLine(String(summary)), 300)}`;
        }),
      ...gates
        .filter(({ blocks }) => blocks > 0)
        .slice(0, 5)
        .map(({ gate, blocks, overrides }) => `- The ${gate} gate: blocks ${blocks}, overrides ${overrides}`),
    ];
  }
}
