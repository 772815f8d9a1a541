import { addedLines, appliesTo, type Breach, ruleBreaches } from '../../../gates/rules/breaches.js';
import type { Project } from '../../../state/project/project.js';
import type { Rule } from '../../../state/rules/rule.js';
import { projectFiles, sourceText } from '../code/files.js';

/** The lines that break a rule already. They are left as they are: it holds only for lines that are added. */
export async function existingBreaches(project: Project, rule: Rule): Promise<Breach[]> {
  const paths = rule.forbid ? (await projectFiles(project)).filter((path) => appliesTo(rule, path)) : [];
  return paths.flatMap((path) =>
    ruleBreaches(path, addedLines({ path, before: undefined, after: sourceText(project, path) }), [rule]),
  );
}
