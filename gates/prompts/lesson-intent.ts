import { stemsIn } from '../../state/text/words.js';
import { practiceIn } from './practice.js';
import { isTemporary } from './temporary.js';

export type Lesson =
  { kind: 'decide'; words: string; isCommand: boolean } | { kind: 'learn'; words: string } | { kind: 'retrospective' };

const LEAD = String.raw`(?:^|[.!;\n]\s*)(?:(?:ok(?:ay)?|and|also|please|so|now)[, ]+)*`;
const LETS = "(?:let'?s|let us|we should|can we|could we|time (?:to|for)|please)?\\s*";
const DECIDES = new RegExp(
  `${LEAD}(?:from now on|going forward|from here on(?: out)?|in (?:the )?future(?!,? (?:i|we|it|this|there|they)(?:'ll| may| might| could| will| want| plan| hope))|(?:new rule|make (?:it|this|that) a rule)(?: that| to)?)[,: ]+((?:\\n+ *[-*] [^\\n]+)+|[^\\n?]+)$`,
  'im',
);
const LEARNS = new RegExp(
  `${LEAD}(?:${LETS}learn from (?:this|that|it|the|our)\\b|what (?:can|did|should) we learn)`,
  'i',
);
const LOOKS_BACK = new RegExp(
  `${LEAD}${LETS}(?:(?:do|have|run|hold) )?(?:a |the )?(?:quick )?retro(?:spective)?(?:,? (?:on|of|for|now|please)\\b.*)?[.!?]*$`,
  'i',
);

const unquoted = (prompt: string): string =>
  prompt
    .replace(/[‘’]/g, "'")
    .replace(/```[\s\S]*?```/g, '')
    .trim();

/** Whether a typed prompt asks for a rule, a lesson or a retrospective, by command or in plain words. */
export function lessonIntent(prompt: string): Lesson | undefined {
  const [, command, words = ''] = /^\/wogi-(decide|learn|retrospective)\b\s*(.*)$/s.exec(prompt.trim()) ?? [];
  const text = command || prompt.length > 2000 ? '' : unquoted(prompt);
  const stated = DECIDES.exec(text)?.[1]
    ?.replace(/^\s*[-*] /, '')
    .replace(/\n+ *[-*] /g, '; ');
  const rule = stated && !isTemporary(stated) ? stated : undefined;
  if (command === 'decide' || rule) return { kind: 'decide', words: (rule ?? words).trim(), isCommand: !rule };
  if (command === 'learn' || LEARNS.test(text)) return { kind: 'learn', words: command ? words : '' };
  return command || LOOKS_BACK.test(text) ? { kind: 'retrospective' } : undefined;
}

const VAGUE = new Set(
  stemsIn(
    'good better best clean nice proper properly careful carefully quality simple well right correct code write make keep be do use follow practices things stuff more try handle it sure ensure improve',
  ),
);

/** A rule that names nothing which could be checked, such as "write better code". */
export function isVague(rule: string): boolean {
  const stems = stemsIn(rule);
  const concrete = stems.filter((stem) => !VAGUE.has(stem)).length;
  return (
    concrete === 0 ||
    (concrete === 1 && /\b(good|better|best|clean|nice|proper|careful|well|correct|right|improve)/i.test(rule))
  );
}

/** What a typed prompt corrects, if it is a correction. */
export function correctionIn(prompt: string): string | undefined {
  const text = unquoted(prompt);
  return text.length < 600 ? practiceIn(text) : undefined;
}
