import { defaultProjectConfig, interpretConfig, projectConfig } from '../../gates/config/project-config.js';
import type { ProjectConfig } from '../../gates/facts/settings.js';
import { readJson } from '../../state/files/read-json.js';
import { hasForeignConfig } from '../../state/project/foreign-config.js';
import { projectConfigPath } from '../../state/project/mode.js';
import type { Project } from '../../state/project/project.js';

/** The defaults, where the project has no config or another tool's. */
export function readProjectConfig(project: Project): ProjectConfig {
  const file = hasForeignConfig(project) ? undefined : readJson(projectConfigPath(project), projectConfig);
  return file ? interpretConfig(project, file) : defaultProjectConfig(project);
}
