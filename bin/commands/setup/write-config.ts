import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { configSchema } from '../../../gates/config/project-config.js';
import { editJson } from '../../../state/files/json-edit.js';
import { projectConfigPath } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { IGNORED, keepStateIgnored } from '../../../state/store/ignore.js';
import { updateFile } from '../../../state/store/update-file.js';

const SCHEMA_FILE = 'wogi.schema.json';

/** Turns the workflow on, and adds these scripts to the config. `keys` go only into a new one. Returns whether it is new. */
export async function writeConfig(
  project: Project,
  found: [name: string, command: string | undefined][],
  keys: object = {},
): Promise<boolean> {
  const path = projectConfigPath(project);
  const isNew = !existsSync(path);
  if (isNew) await updateFile(project, join(project.root, '.workflow/.gitignore'), (text = IGNORED) => text);
  keepStateIgnored(project);
  const fresh = `${JSON.stringify({ $schema: `./${SCHEMA_FILE}`, ...keys, scripts: {} }, null, 2)}\n`;
  await updateFile(project, path, (text = fresh) =>
    found.reduce((json, [name, command]) => editJson(json, ['scripts', name], command), text),
  );
  const schema = {
    ...z.toJSONSchema(configSchema.partial(), {
      io: 'output',
      unrepresentable: 'any',
      override: ({ jsonSchema }) =>
        void Object.assign(jsonSchema, { required: undefined, additionalProperties: undefined }),
    }),
    title: "wogi's project config",
  };
  await updateFile(project, join(project.root, '.workflow', SCHEMA_FILE), () => `${JSON.stringify(schema, null, 2)}\n`);
  return isNew;
}
