import * as z from 'zod';
import { messageOf } from '../errors.js';
import { asRecord, field } from '../files/fields.js';
import { anyCase, anyCaseEnum, looseList, looseText } from '../files/lenient.js';
import { readText } from '../files/read.js';
import { describeUnknownKey, unknownKeys } from '../files/unknown-keys.js';
import { parseYaml } from '../files/yaml.js';

const pattern = z.union([z.string(), z.number()]).transform((source, context) => {
  try {
    return new RegExp(String(source), 'i');
  } catch (error) {
    context.addIssue({ code: 'custom', message: messageOf(error) });
    return z.NEVER;
  }
});

const condition = anyCase(
  z.object({ field: anyCaseEnum(['command', 'file_path', 'operation', 'content', 'user_prompt']), pattern }),
  { pattern: ['regex', 'match'] },
);

const fullRule = anyCase(
  z.object({
    name: looseText.optional(),
    enabled: z.boolean().default(true),
    event: anyCaseEnum(['bash', 'file', 'stop', 'prompt', 'all']).default('all'),
    action: anyCaseEnum(['block', 'warn', 'ask', 'allow']).default('block'),
    conditions: looseList(condition),
    pattern: z.unknown().optional(),
    message: looseText.optional(),
  }),
  { name: ['id'], conditions: ['condition'], message: ['reason'] },
);
export type DamageRule = Omit<z.infer<typeof fullRule>, 'pattern'>;

const USUAL_FIELDS: Record<string, string> = { file: 'file_path', prompt: 'user_prompt', stop: 'content' };

/** A lone `pattern` stands for a condition on the event's usual field. */
const rule = z
  .preprocess((entry) => {
    const source = field(entry, 'pattern');
    const usual = USUAL_FIELDS[String(field(entry, 'event')).toLowerCase()] ?? 'command';
    return source === undefined ? entry : { conditions: [{ field: usual, pattern: source }], ...asRecord(entry) };
  }, fullRule)
  .refine(({ event, conditions }) => event === 'stop' || conditions.length > 0, 'a rule needs conditions');

const shortRules = (action: DamageRule['action']): z.ZodType<DamageRule[]> =>
  looseList(
    z
      .preprocess(
        (entry) => (typeof entry === 'string' ? { pattern: entry } : entry),
        anyCase(z.object({ pattern: z.string(), reason: looseText.optional() }), {
          pattern: ['regex', 'match', 'command'],
          reason: ['message'],
        }),
      )
      .transform((entry): unknown => ({
        name: entry.pattern,
        event: 'bash',
        action,
        conditions: [{ field: 'command', pattern: entry.pattern }],
        message: entry.reason,
      }))
      .pipe(rule),
  );

const paths = looseList(looseText);
const rulesFile = anyCase(
  z.object({
    rules: looseList(rule),
    blocked: shortRules('block'),
    ask: shortRules('ask'),
    paths: anyCase(z.object({ zeroAccess: paths, readOnly: paths, noDelete: paths }), {
      zeroAccess: ['noAccess', 'zeroAccessPaths'],
      readOnly: ['noWrite', 'readOnlyPaths'],
      noDelete: ['noDeletePaths'],
    }).prefault({}),
  }),
  { rules: ['rule'], blocked: ['block', 'deny', 'denied', 'forbidden', 'blockedCommands'], ask: ['confirm'] },
);

export interface DamageRules {
  rules: DamageRule[];
  paths: Record<'zeroAccess' | 'readOnly' | 'noDelete', string[]>;
}

export const NO_RULES: DamageRules = { rules: [], paths: { zeroAccess: [], readOnly: [], noDelete: [] } };

export async function readDamageRules(path: string): Promise<DamageRules> {
  const text = readText(path);
  if (text === undefined) return NO_RULES;
  const file = parseYaml(path, text, rulesFile);
  return { rules: [...file.rules, ...file.blocked, ...file.ask].filter(({ enabled }) => enabled), paths: file.paths };
}

/** Keys that describe a file or a rule, and ask nothing of wogi. */
const DESCRIBES = /^(version|name|description|notes?)$/i;

/** A key that is not read may be a rule that does not hold, so each is named. */
export const unreadInDamageRules = (path: string, text: string): string[] =>
  unknownKeys(parseYaml(path, text, z.unknown()), rulesFile)
    .filter((unknown) => !DESCRIBES.test(String(unknown.path.at(-1))))
    .map(describeUnknownKey);
