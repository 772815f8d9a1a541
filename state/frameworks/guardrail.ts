import { existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../errors.js';
import type { Files } from '../files/watched.js';
import { parseYaml } from '../files/yaml.js';
import type { Project } from '../project/project.js';
import { readStored, writeStored } from '../store/own-records.js';
import {
  at,
  type ForeignPlan,
  type ForeignTask,
  numberedIn,
  pathFrom,
  statusFrom,
  textAt,
  textsIn,
} from './foreign.js';

const PHASES =
  'INITIALIZING DESIGNING AWAITING_DESIGN_APPROVAL IMPLEMENTING REVIEWING SECURITY_REVIEW AWAITING_IMPL_APPROVAL COMPLETING COMPLETED'.split(
    ' ',
  );

const yaml = (path: string, text: string): unknown =>
  parseYaml(
    path,
    text,
    z.record(z.string(), z.unknown()).refine((file) => Object.keys(file).length > 0, 'the file is empty'),
  );
const seenPath = ({ stateDir }: Project): string => join(stateDir, 'guardrail.json');
const versionsIn = (root: string): string[] => numberedIn(join(root, '.workflow/versions'), /^v\d+$/);

/** Where it keeps its phase is not known, so wogi notes each change that it sees succeed. */
export function noteTransition(project: Project, argv: readonly string[]): void {
  const [script, verb, phase = ''] = argv.slice(
    Math.max(
      0,
      argv.findIndex((word) => basename(word) === 'workflow_manager.py'),
    ),
  );
  if (basename(script ?? '') === 'workflow_manager.py' && verb === 'transition' && PHASES.includes(phase.toUpperCase()))
    writeStored(seenPath(project), {
      phase: phase.toUpperCase(),
      version: versionsIn(project.root).at(-1),
      at: Date.now(),
    });
}

export function readGuardrail(project: Project, files: Files): ForeignPlan[] {
  const { root } = project;
  if (!existsSync(join(root, '.workflow/index.yml'))) return [];
  const named = textAt(files.read(join(root, '.workflow/index.yml'), yaml), 'latest_version')?.replace(/\D/g, '');
  const versions = versionsIn(root);
  const latest = versions.find((version) => Number(version.slice(1)) === Number(named)) ?? versions.at(-1);
  const seen = attempt(() =>
    readStored(seenPath(project), z.object({ phase: z.string(), version: z.string().optional(), at: z.number() })),
  );
  return [latest, ...versions.filter((version) => version !== latest).reverse()].map(
    (version = 'v001'): ForeignPlan => {
      const folder = join(root, '.workflow/versions', version);
      const tasks = tasksIn(folder, files);
      const [design = 0, report = 0] = ['design/design_document.yml', 'review/code_review_report.yml'].map(
        (name) => attempt(() => statSync(join(folder, name), { throwIfNoEntry: false }))?.mtimeMs,
      );
      const isBuilt = tasks.length > 0 && tasks.every(({ status }) => /completed|skipped/.test(status));
      const isBegun = tasks.some(({ status }) => status !== 'ready');
      const guess = PHASES[isBuilt ? (report ? 5 : 4) : isBegun ? 3 : design ? 2 : existsSync(folder) ? 1 : 0] ?? '';
      // Work that was done without wogi may have taken it further since.
      const isOvertaken =
        seen && Math.max(design, report) > seen.at && PHASES.indexOf(guess) > PHASES.indexOf(seen.phase) + 1;
      const phase = (seen?.version ?? version) === version && !isOvertaken ? seen?.phase : undefined;
      return {
        framework: 'guardrail',
        id: version,
        title: version,
        phase: phase ?? (isBuilt && version !== latest ? 'COMPLETED' : guess),
        inferred: phase ? [] : ['phase'],
        tasks,
      };
    },
  );
}

function tasksIn(folder: string, files: Files): ForeignTask[] {
  const tasks = numberedIn(join(folder, 'tasks'), /\.ya?ml$/).flatMap((name) => {
    const file = files.read(join(folder, 'tasks', name), yaml);
    const id = textAt(file, 'id') ?? name.replace(/\.ya?ml$/, '');
    const paths = (key: string): string[] => textsIn(at(file, key), 'path', 'file').map(pathFrom);
    const task = {
      id,
      title: textAt(file, 'title', 'name', 'description') ?? id,
      status: statusFrom(textAt(file, 'status')),
      files: [...paths('to_create'), ...paths('file_paths')],
      creates: paths('to_create'),
      criteria: textsIn(at(file, 'acceptance', 'acceptance_criteria'), 'criterion', 'text'),
    };
    return file === undefined ? [] : [{ task, layer: Number(textAt(file, 'layer')) || 0 }];
  });
  return tasks
    .sort((a, b) => a.layer - b.layer)
    .map(({ task, layer }) => {
      const below = Math.max(...tasks.map((other) => other.layer).filter((other) => other < layer));
      return { ...task, after: tasks.filter((other) => other.layer === below).map((other) => other.task.id) };
    });
}
