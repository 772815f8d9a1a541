import { resolve } from 'node:path';
import { type Autonomy, mergeAutonomy } from '../../state/config/autonomy-config.js';
import { type DamageRules, NO_RULES, readDamageRules } from '../../state/config/damage-rules.js';
import type { ReviewKeys } from '../../state/config/review-config.js';
import { ConflictedFile, UnreadableFile } from '../../state/files/text.js';
import type { Project } from '../../state/project/locate.js';
import { showPath } from '../../state/project/locate.js';
import { detectMode, type Mode } from '../../state/project/mode.js';
import { type Member, readMembers } from '../../state/workspace/manifest.js';
import { describeWeakened, isSafetyGate, weakenedGates } from '../catalogue.js';
import { realDisk } from '../effects/disk.js';
import { USUAL_RULES_FILE } from '../safety/damage-control.js';
import { defaultProjectConfig, type ProjectConfig, readProjectConfig } from './project-config.js';
import { defaultUserConfig, readUserConfig, type UserConfig } from './user-config.js';

/** All the configuration in force. */
export interface Settings extends ProjectConfig {
  mode: Mode;
  user: UserConfig;
  autonomy: Autonomy;
  reviewers: ReviewKeys['reviewers'];
  promotionThreshold: number;
  /** At a workspace's root. */
  members: Member[] | undefined;
  damageRules: DamageRules;
  /** Files that could not be read, each with its cause. Their last good contents, or the defaults, stand in. */
  problems: string[];
  /** What weakens a safety gate without turning it down, by topic. */
  cautions: Record<'backups' | 'rules', string | undefined>;
}

/**
 * At launch a broken file is an error. It is only a problem to show when the agent may be wanted to repair it: in
 * mid-run (`lastGood` is given), after a merge conflict, or when the file is another framework's.
 */
export async function loadSettings(project: Project, lastGood?: Settings): Promise<Settings> {
  const mode = detectMode(project);
  const problems: string[] = [];
  async function load<T>(read: () => T | Promise<T>, fallback: () => T, isOurs: boolean): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      if (isOurs && !lastGood && !(error instanceof ConflictedFile)) throw error;
      problems.push(error.message);
      return fallback();
    }
  }
  const ownsProject = mode.name !== 'follow';
  const user = await load(
    () => readUserConfig(project),
    () => lastGood?.user ?? defaultUserConfig(),
    true,
  );
  const config = await load(
    () => readProjectConfig(project),
    () => lastGood ?? defaultProjectConfig(project),
    ownsProject,
  );
  const damageRules = await load(
    () => readDamageRules(config.rulesFile),
    () => lastGood?.damageRules ?? NO_RULES,
    ownsProject,
  );
  const members = await load(
    () => readMembers(project),
    () => lastGood?.members,
    ownsProject,
  );
  if (config.options.autonomy.approveSpecs && !user.autonomy.approveSpecs)
    problems.push(`A project cannot turn autonomy.approveSpecs on. Set it in ${project.userConfig}.`);
  return {
    ...config,
    gates: { ...user.gates, ...config.gates },
    autonomy: mergeAutonomy(user, config.options),
    reviewers: { ...user.reviewers, ...config.options.reviewers },
    promotionThreshold: config.options.learning.promotionThreshold ?? user.learning.promotionThreshold ?? 3,
    members,
    mode,
    user,
    damageRules,
    problems,
    cautions: {
      backups: config.backupRefs ? undefined : 'Dropped commits are not kept: gitSafety.autoBackup is false.',
      rules:
        config.rulesFile === resolve(project.root, USUAL_RULES_FILE) || realDisk.kind(config.rulesFile)
          ? undefined
          : `No rules: damageControl.patternsFile names ${showPath(project, config.rulesFile)}, which is not there.`,
    },
  };
}

/** For a face with no panes: all that a person must know before they trust the safety gates. */
export const warningsOf = ({ gates, cautions, problems }: Settings): string[] => [
  ...weakenedGates(gates).flatMap((weakened) => (isSafetyGate(weakened.gate) ? `${describeWeakened(weakened)}.` : [])),
  ...Object.values(cautions).flatMap((text) => text ?? []),
  ...problems,
];
