import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { defaultProjectConfig } from '../../gates/config/project-config.js';
import { defaultUserConfig, userConfig } from '../../gates/config/user-config.js';
import type { Settings } from '../../gates/facts/settings.js';
import { USUAL_RULES_FILE } from '../../gates/safety/damage-control.js';
import { mergeAutonomy } from '../../state/config/autonomy-config.js';
import { NO_RULES, readDamageRules } from '../../state/config/damage-rules.js';
import type { UserConfig } from '../../state/config/user-config.js';
import { readJson } from '../../state/files/read-json.js';
import { ConflictedFile, UnreadableFile } from '../../state/files/text.js';
import { FOREIGN_CONFIG, hasForeignConfig } from '../../state/project/foreign-config.js';
import { detectMode } from '../../state/project/mode.js';
import type { Project } from '../../state/project/project.js';
import { showPath } from '../../state/project/project.js';
import { queuePath } from '../../state/tasks/queue.js';
import { manifestPath, readMembers } from '../../state/workspace/manifest.js';
import { realDisk } from './disk.js';
import { fileNotes, SETTINGS_FILES } from './file-notes.js';
import { readProjectConfig } from './read-config.js';

/** What a file that cannot be read does: stop the launch, stop only an unattended run, or stop nothing. */
type Fault = 'error' | 'problem' | 'note';

/**
 * At launch a broken file of wogi's own is an error. It is only a problem to show when the agent may be wanted to repair
 * it: in mid-run (`lastGood` is given), or after a merge conflict. No file of another tool's is an error.
 */
export async function loadSettings(project: Project, lastGood?: Settings): Promise<Settings> {
  // A manifest that breaks in mid-run must not turn the workflow's gates off.
  const mode = lastGood?.members && existsSync(manifestPath(project)) ? lastGood.mode : detectMode(project);
  const problems: string[] = [];
  const notes = hasForeignConfig(project) ? [FOREIGN_CONFIG] : [];
  async function load<T>(read: () => T | Promise<T>, fallback: () => T, fault: Fault): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      if (fault === 'error' && !lastGood && !(error instanceof ConflictedFile)) throw error;
      (fault === 'note' ? notes : problems).push(error.message);
      return fallback();
    }
  }

  const user = await load(
    () => readUserConfig(project),
    () => lastGood?.user ?? defaultUserConfig(),
    'error',
  );
  // A `.workflow` that cannot be entered gives guard mode, and shows nothing to be wogi's.
  const config = await load(
    () => readProjectConfig(project),
    () => lastGood ?? defaultProjectConfig(project),
    mode.name === 'workflow' ? 'error' : 'note',
  );
  const isRulesFileHidden = mode.name !== 'workflow' && !existsSync(config.rulesFile);
  const damageRules = await load(
    () => readDamageRules(config.rulesFile),
    () => lastGood?.damageRules ?? NO_RULES,
    isRulesFileHidden ? 'note' : mode.name === 'follow' ? 'problem' : 'error',
  );
  const members = await load(
    () => readMembers(project),
    () => lastGood?.members,
    // A run would give the queue's tasks to the wrong folder.
    mode.name !== 'follow' && existsSync(queuePath(project)) ? 'problem' : 'note',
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
      files: [...notes, ...fileNotes(project, SETTINGS_FILES)].join(' ') || undefined,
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

export { readProjectConfig };
