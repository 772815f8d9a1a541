import * as z from 'zod';
import { LEVELS } from '../config/levels.js';
import { REVIEWERS } from '../config/review-config.js';
import { isRecord, spelling } from '../files/fields.js';
import { anyCase, anyCaseEnum, looseList, looseText } from '../files/lenient.js';
import { type Need, type Phase, pathFor, STORED_NEEDS } from './phases.js';

const PLAIN_NEEDS = [...STORED_NEEDS, 'proof', 'plan-check'] as const;
const EFFECTS = ['edits', 'shell', 'plan-mode'] as const;
const USUAL_CAP = 3;

const need = z.unknown().transform((written, context): Need => {
  const [kind = '', value = ''] = String(written)
    .split(/:(.*)/)
    .map((part) => part.trim());
  const plain = value ? undefined : spelling(PLAIN_NEEDS, kind);
  const named = value ? spelling(['check', 'artifact', 'reviewer'] as const, kind) : undefined;
  const fault =
    named === 'reviewer'
      ? (!spelling(REVIEWERS, value) || /architect$/i.test(value)) &&
        `expected one of the reviewers ${REVIEWERS.slice(1).join(', ')}`
      : named === 'artifact'
        ? /^[/~]|(^|\/)\.\.(\/|$)/.test(value) && 'expected a path inside the project'
        : !named && !plain && `expected ${PLAIN_NEEDS.join(', ')}, "check: NAME", "artifact: PATH" or "reviewer: NAME"`;
  if (fault) context.addIssue({ code: 'custom', message: fault });
  return plain ?? `${named ?? 'check'}:${named === 'reviewer' ? value.toLowerCase() : value}`;
});

/** As a map, each entry is a need: `{check: [lint, test], approval: true}`. */
const spelledOut = (written: unknown): unknown[] =>
  [written ?? []]
    .flat()
    .flatMap((item) =>
      isRecord(item)
        ? Object.entries(item).flatMap(([kind, values]) =>
            [values]
              .flat()
              .flatMap((value) =>
                value === false ? [] : value === true || value === null ? kind : `${kind}:${value}`,
              ),
          )
        : item,
    );

const step = anyCase(
  z.strictObject({
    id: z
      .string()
      .regex(/^\w[\w-]*$/, 'expected a name of letters, digits, "_" and "-"')
      .refine((id) => !/^(idle|routing)$/.test(id), 'this name is reserved'),
    kind: anyCaseEnum(['action', 'question', 'loop']).optional(),
    instructions: z.string().optional(),
    question: z.string().optional(),
    options: looseList(looseText),
    allows: z.union([z.undefined(), looseList(anyCaseEnum(EFFECTS))]).optional(),
    forbids: looseList(anyCaseEnum(EFFECTS)),
    levels: looseList(looseText),
    needs: z.preprocess(spelledOut, z.array(need)).default([]),
    back: z.string().optional(),
    cap: z.number().int().positive().default(USUAL_CAP),
    attended: z.boolean().optional(),
    locks: z.boolean().optional(),
  }),
);

/** A workflow as people write it, and the phases that follow from that. */
export const workflowFile = anyCase(
  z.strictObject({
    name: looseText.optional(),
    description: looseText.default(''),
    tiers: z.record(z.string(), looseList(anyCaseEnum(LEVELS))).default({}),
    forbids: looseList(anyCaseEnum(EFFECTS)),
    phases: z.array(step).optional(),
    steps: z.array(step).optional(),
  }),
).transform(({ description, tiers, forbids, phases, steps: stepList }, context) => {
  const key = phases ? 'phases' : 'steps';
  const fault = (message: string, ...path: (string | number)[]): void =>
    void context.addIssue({ code: 'custom', message, path: [key, ...path] });
  const written = phases ?? stepList ?? [];
  if (written.length === 0 || (phases && stepList)) fault('expected a list under either "phases" or "steps"');
  let mayHaveEdited = false;
  const built = written.map((each, index): Phase => {
    const kind =
      each.kind ??
      (each.question ? 'question' : key === 'steps' && !each.needs.includes('approval') ? 'action' : undefined);
    const levels = each.levels.flatMap(
      (name) =>
        (Object.hasOwn(tiers, name) && tiers[name]) ||
        spelling(LEVELS, name) ||
        (fault(`"${name}" is no level or tier`, index, 'levels') ?? []),
    );
    const implied: Need[] =
      kind === 'question' ? ['answer'] : kind === 'loop' ? ['output', 'approval'] : kind ? ['output'] : [];
    const needs = [...new Set([...implied, ...each.needs])];
    if (written.findIndex(({ id }) => id === each.id) < index) fault(`"${each.id}" is there twice`, index, 'id');
    if (needs.includes('answer') && !each.question) fault('a question step needs a "question"', index);
    if (each.back && !written.slice(0, index + 1).some(({ id }) => id === each.back))
      fault(`"${each.back}" is not this step or an earlier one`, index, 'back');
    if (each.attended && needs.some((one) => one !== 'approval' && one !== 'answer'))
      fault('an automatic task may skip only the person, and this step needs more', index, 'attended');
    const onlyWaits = needs.length > 0 && needs.every((one) => one === 'approval' || one === 'answer');
    const barred = each.allows
      ? EFFECTS.filter((effect) => !each.allows?.includes(effect))
      : onlyWaits
        ? ['edits' as const]
        : [];
    const forbidden = [...new Set([...forbids, ...each.forbids, ...barred])];
    mayHaveEdited ||= !forbidden.includes('edits');
    // Otherwise the person would be asked before the work is done.
    if (needs.includes('approval') && !forbidden.includes('edits') && !needs.includes('output'))
      needs.unshift('output');
    if (!mayHaveEdited && needs.some((one) => /^artifact:(?!\.workflow\/)/.test(one)))
      fault('no step so far allows edits, so its artifact must be under .workflow/', index, 'needs');
    return {
      id: each.id,
      levels: levels.length > 0 ? levels : LEVELS,
      needs,
      forbids: forbidden,
      back: each.back,
      cap: each.cap,
      instructions: each.instructions ?? '',
      question: each.question === undefined ? undefined : { text: each.question, options: each.options },
      isLoop: kind === 'loop',
      isAttended: each.attended,
      locks: each.locks,
    };
  });
  const bare = LEVELS.find((level) => pathFor(built, level, true).length === 0);
  if (bare && written.length > 0) fault(`an ${bare} task would have no step`);
  return { description, phases: built };
});
