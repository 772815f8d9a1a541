import type { Autonomy, AutonomyKeys } from '../../state/config/autonomy-config.js';
import type { CheckSettings } from '../../state/config/check-config.js';
import type { DamageRules } from '../../state/config/damage-rules.js';
import type { GateModes } from '../../state/config/gate-mode.js';
import type { Process } from '../../state/config/process.js';
import type { ReviewKeys } from '../../state/config/review-config.js';
import type { UserConfig } from '../../state/config/user-config.js';
import type { Mode } from '../../state/project/mode.js';
import type { Member } from '../../state/workspace/manifest.js';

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
  /** What weakens a safety gate without turning it down, and what is passed over in the settings' files, by topic. */
  cautions: Record<'backups' | 'rules' | 'files', string | undefined>;
}

export interface ProjectConfig extends CheckSettings {
  process: Process;
  gates: GateModes;
  /** By the gate's id. Each gate reads its own. */
  gateOptions: Record<string, object>;
  options: AutonomyKeys & ReviewKeys;
  grantSeconds: number;
  grantsFromPrompts: boolean;
  backupRefs: boolean;
  rulesFile: string;
}
