import { resolve } from 'node:path';
import { defaultProjectConfig, interpretConfig, projectConfig } from '../../gates/config/project-config.js';
import { defaultUserConfig, userConfig } from '../../gates/config/user-config.js';
import type { ProjectConfig, Settings } from '../../gates/facts/settings.js';
import { USUAL_RULES_FILE } from '../../gates/safety/damage-control.js';
import { mergeAutonomy } from '../../state/config/autonomy-config.js';
import { NO_RULES, readDamageRules } from '../../state/config/damage-rules.js';
import type { UserConfig } from '../../state/config/user-config.js';
import { readJson } from '../../state/files/read-json.js';
import { ConflictedFile, UnreadableFile } from '../../state/files/text.js';
import { detectMode, projectConfigPath } from '../../state/project/mode.js';
import type { Project } from '../../state/project/project.js';
import { showPath } from '../../state/project/project.js';
import { readMembers } from '../../state/workspace/manifest.js';
import { realDisk } from './disk.js';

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

/** The person's own settings. Only this file can answer a consent dialog; a project's files cannot. */
export const readUserConfig = (project: Project): UserConfig =>
  readJson(project.userConfig, userConfig) ?? defaultUserConfig();

export const readProjectConfig = (project: Project): ProjectConfig =>
  interpretConfig(project, readJson(projectConfigPath(project), projectConfig) ?? projectConfig.parse({}));
