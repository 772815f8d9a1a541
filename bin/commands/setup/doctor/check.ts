import type { Project } from '../../../../state/project/project.js';

/** What a check found. An object is a warning. */
export type Finding = string | { found: string; fix?: string };

/** One row of the doctor's report. What `look` throws is a failure, and its second line the fix. */
export interface Check {
  name: string;
  look(project: Project): Promise<Finding>;
  /** For a failure whose own message does not say. */
  fix?: string;
}
