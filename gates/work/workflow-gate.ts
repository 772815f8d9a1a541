import type * as z from 'zod';
import { type Definition, defineGate, type Gate, type Objection, type OptionsOf } from '../definition/gate.js';
import type { Facts } from '../facts/facts.js';
import type { TaskFacts, Work } from '../facts/work.js';

/** A gate that judges only in workflow mode. */
export const workflowGate = <Shape extends z.ZodRawShape>(
  gate: Definition<Shape>,
  check: (facts: Facts, work: Work, options: OptionsOf<Shape>) => Objection | undefined,
): Gate<OptionsOf<Shape>> =>
  defineGate({ ...gate, isForWorkflow: true }, (facts, options) => facts.work && check(facts, facts.work, options));

export const isFix = ({ type }: TaskFacts): boolean => /^(bugfix|fix|hotfix|quick-fix)$/.test(type);

export const RAISE = 'Raise it: call task_start with its id and level "L2".';
